import { RetryBudget } from '../../src/run/record/retry-budget.ts';

const [a, b, c] = [{}, {}, {}];

function fail(budget, contract) {
  budget.recordAttempt(contract);
  budget.recordFailure(contract);
}

test.each([0, 1, 8])('three contracts that keep failing get 3 + %i attempts', (size) => {
  const budget = new RetryBudget(size);
  let attempts = 0;
  for (const contract of Array(20).fill([a, b, c]).flat()) {
    if (!budget.allows(contract)) continue;
    fail(budget, contract);
    attempts++;
  }
  expect([attempts, budget.used, budget.left]).toEqual([3 + size, size, 0]);
});

test('a first attempt is allowed when the budget is spent', () => {
  const budget = new RetryBudget(1);
  fail(budget, a);
  fail(budget, a);
  expect([budget.allows(a), budget.allows(b)]).toEqual([false, true]);
});

test('after a commit, the next step is free again', () => {
  const budget = new RetryBudget(1);
  fail(budget, a);
  budget.recordAttempt(a);
  budget.recordCommit(a);
  budget.recordAttempt(a);
  expect([budget.used, budget.allows(a)]).toEqual([1, true]);
});

test('an attempt that was not sent costs nothing, and earns nothing', () => {
  const budget = new RetryBudget(2);
  fail(budget, a);
  for (const contract of [a, b]) {
    budget.recordAttempt(contract);
    budget.recordNotSent(contract);
  }
  expect(budget.used).toBe(0);
});

test('a contract waits while another has failed less often', () => {
  const budget = new RetryBudget(8);
  for (const contract of [a, a, b]) fail(budget, contract);
  expect(budget.mustWait([a, b, c])).toHaveLength(2);
  expect(budget.mustWait([a, b])[0]).toBe(a);
  expect(budget.mustWait([a])).toEqual([]);
});
