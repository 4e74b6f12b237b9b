import { NO_CHAIN } from '../../src/deposits/contracts/identity.ts';
import { ContractList } from '../../src/run/record/contract-list.ts';
import { RunRecord } from '../../src/run/record/record.ts';
import { RetryBudget } from '../../src/run/record/retry-budget.ts';
import { coin, completion, deposit, fault, PARTY, read, submission, TIMEOUT } from './fixtures.ts';

const [gold, a, b] = [deposit('gold-1'), coin('a'), coin('b')];

function started() {
  const record = new RunRecord(new ContractList(), new RetryBudget(8), Date.now);
  record.recordRead(read([gold], [a, b]), 10, NO_CHAIN);
  const [tracked] = record.contracts;
  const counted = () => {
    const { lockedSoFar, pending } = record.funds();
    return { locked: lockedSoFar.approximate(), pending: pending.map(({ cost }) => cost.approximate()) };
  };
  return { record, tracked, sent: submission(tracked, [a]), counted };
}

test('an unknown outcome counts as spent until its completion shows the commit, and then once', () => {
  const { record, tracked, sent, counted } = started();
  record.recordAnswer(sent, { fault: TIMEOUT, sent: true });
  expect([counted(), tracked.phase]).toEqual([{ locked: 0, pending: [1000] }, 'open']);
  record.recordCompletions([completion(sent), completion(sent)], record.unknown.toLookUp(PARTY));
  expect([counted(), tracked.phase]).toEqual([{ locked: 1000, pending: [] }, 'done']);
  expect(tracked.commits).toMatchObject([{ updateId: 'update' }]);
});

test('the commit of a retry releases the claim of the lost submission before it', () => {
  const { record, tracked, sent, counted } = started();
  record.recordAnswer(sent, { fault: TIMEOUT, sent: true });
  record.recordAnswer(submission(tracked, [b]), { receipt: {} });
  expect(counted()).toEqual({ locked: 1000, pending: [] });
});

test("what cannot be traced counts against the run's limit, but is not reported as added", () => {
  const { record, tracked, sent, counted } = started();
  record.recordAnswer(sent, { fault: TIMEOUT, sent: true });
  record.recordSpentInputs(read([deposit('gold-2', '10')], [b]), [], NO_CHAIN);
  expect([counted(), tracked.added.approximate()]).toEqual([{ locked: 1000, pending: [] }, 0]);
});

test('a coin that the ledger has called archived is not offered again, although a read lists it', () => {
  const { record, sent, counted } = started();
  record.recordAnswer(sent, {
    fault: fault('reread', { traits: ['archived-input'], evidence: 'a' }),
    sent: true,
  });
  record.recordRead(read([gold], [a, b]), 10, NO_CHAIN);
  expect([record.funds().holdings[0].coins, counted()]).toEqual([[b], { locked: 0, pending: [] }]);
});

test('a read that still lists a replaced version is not planned from', () => {
  const { record, sent } = started();
  record.recordAnswer(sent, { receipt: {} });
  record.recordRead(read([gold], [a, b]), 10, NO_CHAIN);
  expect([record.runWide.faultOf(PARTY).code, record.funds().holdings]).toEqual(['STALE_READ', []]);
});

test('a read follows a contract to its new version, adds a new one, and drops one that has ended', () => {
  const { record, tracked } = started();
  record.recordPlan(new Map([[tracked, { steps: [] }]]));
  record.recordRead(read([deposit('gold-2', '200'), deposit('silver-1')]), 10, NO_CHAIN);
  expect([tracked.first, tracked.current.contractId]).toEqual([gold, 'gold-2']);
  expect(record.recordRead(read([deposit('silver-1')]), 10, NO_CHAIN)).toEqual([tracked]);
  expect(record.contracts.map(({ current }) => current.contractId)).toEqual(['silver-1']);
});

test.each([
  ['the contract', fault('blocked'), ['rejected', false, false]],
  ['the party', fault('stop', { traits: ['one-party'] }), ['open', true, false]],
  ['the run', fault('stop'), ['open', false, true]],
  ['nothing', fault('retry'), ['open', false, false]],
])('a rejection can end %s', (_, error, expected) => {
  const { record, tracked, sent } = started();
  record.recordAnswer(sent, { fault: error, sent: true });
  expect([tracked.phase, Boolean(record.runWide.faultOf(PARTY)), Boolean(record.runWide.stop)]).toEqual(
    expected,
  );
});

test('only the very command that was misjudged is known to fail', () => {
  const { record, tracked, sent } = started();
  record.recordAnswer(sent, { fault: fault('reread', { traits: ['repeatable'] }), sent: true });
  expect(
    [[a], [b]].map((coins) => record.ruledOut.isKnownToFail(submission(tracked, coins).command)),
  ).toEqual([true, false]);
});
