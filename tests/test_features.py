"""Whatever has not declared a feature refuses it."""

import dataclasses
import enum
import gc
import importlib
import inspect
import math
import pkgutil
import re

import pytest

import exactshop
from exactshop import InputError, Problem
from exactshop.certificates.check import relaxation
from exactshop.certificates.check.numbers import Invalid, Numbers
from exactshop.certificates.check.shop import fingerprint, in_ticks
from exactshop.cp_models import models
from exactshop.engines import quick
from exactshop.engines.registry import ENGINES
from exactshop.instances import checker, decoding
from exactshop.instances.features import RESTRICTIONS, Feature, UnknownFeature
from exactshop.instances.presets import SHOPS
from exactshop.instances.problem import RULE_ARGUMENTS
from exactshop.instances.scaling import scale
from exactshop.instances.scope import Scope
from exactshop.runtime.engine import Kind

import oracle
import samples
from samples import ROOT


class MadeUp(enum.Enum):
    TEA_BREAKS = "tea breaks"


def with_tea_breaks(problem):
    copy = problem.replace()
    copy.__dict__["_features"] = problem._features | {MadeUp.TEA_BREAKS}
    return copy


def every_scope():
    """All that any module has declared."""
    for package in ("instances", "graphs", "heuristics", "bounds", "cp_models", "exact", "certificates", "engines"):
        root = importlib.import_module(f"exactshop.{package}")
        for module in pkgutil.walk_packages(root.__path__, f"{root.__name__}."):
            importlib.import_module(module.name)
    return [each for each in gc.get_objects() if type(each) is Scope]


LINE = Problem([[1, 5], [1, 5], [9, 1]], due=[9, 9, 9])


def of_any_size(scope):
    """The limits of the checker's scopes take its own view of a problem, and not that of the engines."""
    otherwise = scope.otherwise and of_any_size(scope.otherwise)
    is_of_checker = scope.limit is not None and ".certificates.check." in scope.limit.holds.__module__
    return dataclasses.replace(scope, limit=None if is_of_checker else scope.limit, otherwise=otherwise)


def test_no_scope_holds_with_a_made_up_feature():
    scopes = every_scope()
    assert len(scopes) > 50
    for scope in map(of_any_size, scopes):
        problem = samples.within(scope, 0)
        assert scope.holds(scale(problem)) or scope.requires & samples.INTERNAL_FEATURES
        assert not scope.holds(scale(with_tea_breaks(problem)))


@pytest.mark.parametrize("name", ENGINES)
def test_every_engine_refuses_it_unless_it_declares_it(name, monkeypatch):
    engine = ENGINES[name]
    problem = with_tea_breaks(samples.within(engine.scope, 0))
    with pytest.raises(InputError, match=f"the method {name} cannot take"):
        exactshop.solve(problem, method=name)
    scope = dataclasses.replace(engine.scope, supports={MadeUp.TEA_BREAKS, *engine.scope.supports})
    assert dataclasses.replace(engine, scope=scope).accepts(scale(problem))


@pytest.mark.parametrize("name", exactshop.bounds.__all__)
def test_every_bound_refuses_it(name):
    scope = quick.FORMULAS[name.removesuffix("_bound").replace("_", "-")].scope
    problem, bound = samples.within(scope, 0), getattr(exactshop.bounds, name)
    assert bound(problem) <= oracle.optimum(problem)
    with pytest.raises(InputError, match="is not valid for this"):
        bound(with_tea_breaks(problem))


@pytest.mark.parametrize("variant", [*samples.VARIANTS, "insertion"])
def test_the_checker_the_decoder_the_model_and_the_oracle_raise(variant):
    known = samples.insertion(1, 0) if variant == "insertion" else samples.feasible_problem(variant, "makespan", 0)
    problem, solution = with_tea_breaks(known), quick.first_solution(scale(known))
    for refusal in (
        lambda: checker.check(problem, decoding.to_schedule(scale(known), solution)),
        lambda: quick.first_solution(scale(problem)),
        lambda: models.build(scale(problem), solution),
        lambda: exactshop.solve(problem),
    ):
        with pytest.raises(UnknownFeature, match="tea breaks"):
            refusal()
    with pytest.raises(NotImplementedError, match="tea breaks"):
        oracle.optimum(problem)


@pytest.mark.parametrize("objective", ["makespan", "total-tardiness"])
def test_the_checker_of_certificates_raises(objective):
    with pytest.raises(UnknownFeature, match="tea breaks"):
        relaxation.proved_bound(with_tea_breaks(LINE.replace(objective=objective)), Numbers(lambda _: b"", math.inf))


@pytest.mark.parametrize("method", relaxation._SCOPES)
def test_every_rule_of_certificates_refuses_it(method):
    scope, refusal = relaxation._SCOPES[method]
    shop = in_ticks(with_tea_breaks(samples.within(scope, 0)), 1)
    text = iter([f"{method}\n".encode(), b""])
    with pytest.raises(Invalid, match=refusal):
        relaxation.refute(shop, 0, Numbers(lambda _: next(text), math.inf))


def test_only_features_that_remove_schedules_are_ignored_and_only_by_bounds():
    for scope in every_scope():
        assert scope.ignores <= RESTRICTIONS | {Feature.RELEASE_DATES}
        assert Feature.SETUPS not in scope.ignores or Feature.NO_IDLE not in {*scope.requires, *scope.supports}
    engine = ENGINES["branch-and-bound"]
    relaxed = Scope(requires=engine.scope.requires, ignores={Feature.NO_WAIT})
    assert dataclasses.replace(engine, scope=relaxed, kind=Kind.BOUND).scope is relaxed
    with pytest.raises(exactshop.InternalError, match="cannot ignore"):
        dataclasses.replace(engine, scope=relaxed)


@pytest.mark.parametrize("seed", range(3))
@samples.every_kind
def test_a_problem_and_its_integer_view_have_the_same_features(variant, objective, seed):
    """The view has no more factories than jobs, and looks only at the times of workers who can run a machine."""
    problem = samples.problem(variant, objective, seed)
    may_differ = {Feature.FACTORIES} if problem.jobs == 1 else set()
    may_differ |= {Feature.ZERO_TIMES} if problem.workers else set()
    assert problem._features ^ scale(problem).features <= may_differ


def test_the_hash_covers_every_argument_but_the_names():
    hashed = {*inspect.getmodule(fingerprint)._FIELDS, *RULE_ARGUMENTS, "options"}
    arguments = set(inspect.signature(Problem).parameters)
    assert arguments - hashed == {"name", "job_names", "machine_names", "worker_names"}


def test_only_readers_compare_the_name_of_a_shop():
    names = "|".join(SHOPS)
    comparison = re.compile(rf'(shop|problem)"?\)? (==|!=|in|not in) \(?"({names})"')
    files = [path for folder in samples.FOLDERS for path in (ROOT / folder).rglob("*.py")]
    found = {path.relative_to(ROOT).as_posix() for path in files if comparison.search(path.read_text("utf-8"))}
    assert 0 < len(found) <= 8
    assert all(path.startswith(("instances/io/", "instances/problem.py")) for path in found), found
