// Promise 11, judged from the sandbox's records, and from what a run sent and heard.
import assert from 'node:assert/strict';
import { DAY_MS, depositOf } from '../../src/sandbox/choices.ts';
import { parse, total } from '../../src/sandbox/decimal.ts';
import { gainOf, payerOf, predecessorOf, submissionsOf } from './promises.js';

const [MIN, MAX, SPECK, TOLERANCE] = ['1000', '10000', '0.000001', '1'].map(parse);

const rehearsalsBefore = (run, { startedAt }) =>
  run.traffic.filter(({ url, sentAt }) => url.pathname.endsWith('/prepare') && sentAt < startedAt);

function wasRehearsed(run, submission) {
  const command = JSON.stringify(JSON.parse(submission.body).commands.commands);
  return (
    rehearsalsBefore(run, submission).findLast(({ body }) => body.includes(command))?.reply?.status === 200
  );
}

export function checkRehearsed(sandbox, run) {
  for (const submission of submissionsOf(sandbox, run)) {
    const oneHasFailed = rehearsalsBefore(run, submission).some(({ reply }) => reply?.status !== 200);
    const excused = oneHasFailed && !run.config.policy.requireRehearsal;
    assert(wasRehearsed(run, submission) || excused, 'promise 11: a submission was not rehearsed');
  }
}

/** What the payer has less afterwards, in wallet and locks together, besides the round's fees. */
function lossOf({ consumed, created, successor, tx }) {
  const own = (contracts) =>
    contracts
      .map(({ payload }) => payload.amulet ?? payload)
      .filter(({ owner }) => owner === payerOf(successor))
      .map(({ amount }) => parse(amount.initialAmount));
  return total(own(consumed)) - total(own(created)) - tx.burnt;
}

function isHarmful(store, commit, planned) {
  const [before, after] = [predecessorOf(commit), commit.successor].map(depositOf);
  const accrued = parse(commit.successor.payload.accruedFeesCc ?? '0');
  const lock = commit.created.find(({ template }) => template === 'LockedAmulet').payload.lock;
  const short = planned > 0n && before + planned - accrued >= MIN && after - accrued < MIN - SPECK;
  const tooHigh = after > before + SPECK && after > MAX + SPECK;
  const tooDear = lossOf(commit) > TOLERANCE + SPECK || gainOf(commit) > planned + 3n * TOLERANCE;
  return (
    after < before - SPECK ||
    tooHigh ||
    tooDear ||
    short ||
    Date.parse(lock.expiresAt) < commit.time + 7 * DAY_MS ||
    Date.parse(lock.expiresAt) > commit.time + 400 * DAY_MS
  );
}

export function checkHarm(sandbox, run) {
  const submissions = submissionsOf(sandbox, run);
  for (const submission of submissions) {
    const { commit, gain, reply, answeredAt, version } = submission;
    if (!commit || !isHarmful(sandbox.store, commit, gain)) continue;
    assert(
      !wasRehearsed(run, submission),
      'promise 11: a submission went although its rehearsal showed harm',
    );
    // The run has heard of it once an answer has shown it the transaction.
    const fetched = run.traffic.find(
      (event) => event.reply?.body?.update?.Transaction.value.updateId === commit.updateId,
    );
    const heardAt = reply?.body?.transaction ? answeredAt : fetched?.answeredAt;
    const row = run.report?.contracts.find(({ updateIds }) => updateIds.includes(commit.updateId));
    if (row && heardAt === undefined)
      assert.match(
        row.reason,
        /could not be read and checked/,
        'promise 11: an unchecked commit passed in silence',
      );
    if (heardAt === undefined || (!row && !reply?.body?.transaction)) continue;
    const later = submissions.filter(
      (other) => other.version.template === version.template && other.startedAt > heardAt,
    );
    assert.equal(later.length, 0, 'promise 11: another submission followed one that did harm');
    if (run.report)
      assert(
        row.result === 'blocked' && /The plan was to/.test(row.reason),
        'promise 11: harm was not reported',
      );
  }
}
