import { jest } from '@jest/globals';
import { commandIdFor } from '../../src/canton/commands/top-up-command.ts';
import { pendingClaimsOf } from '../../src/run/record/submission.ts';
import { UnknownOutcomes } from '../../src/run/record/unknown-outcomes.ts';
import { coin, completion, deposit, fault, PARTY, read, submission, TIMEOUT } from './fixtures.ts';

const [gold, a, b] = [deposit('gold-1'), coin('a'), coin('b')];
const outcomes = (settlements) => settlements.map(({ outcome }) => outcome);

function lost(error = TIMEOUT) {
  const unknown = new UnknownOutcomes();
  const sent = submission(gold, [a]);
  unknown.add(sent, error);
  return {
    unknown,
    sent,
    isOpen: () => unknown.toLookUp(PARTY).length > 0,
    byCompletion: (more) =>
      outcomes(unknown.settleByCompletion(completion(sent, more), unknown.toLookUp(PARTY))),
    byRead: (now, completions, chain) =>
      outcomes(unknown.settleByRead(now, completions, chain, [sent.tracked])),
  };
}

afterEach(() => jest.useRealTimers());

test('of several submissions for one version, the dearest counts as spent, and all their coins as contested', () => {
  const { unknown } = lost();
  unknown.add(submission(gold, [b], '1500'), TIMEOUT);
  unknown.add(submission(deposit('silver-1'), [coin('c')], '70'), fault('retry'));
  expect(JSON.parse(JSON.stringify(pendingClaimsOf(unknown.mayCommit())))).toEqual([
    {
      party: PARTY,
      contractId: 'gold-1',
      coinIds: ['a', 'b'],
      cost: '1500.0000000000',
      added: '1500.0000000000',
    },
  ]);
});

test.each([
  ['its own commit', {}, ['committed'], false],
  ['its own rejection', { rejection: fault('retry') }, ['rejected'], false],
  ["another run's commit of the same command", { submissionId: 'other' }, ['overtaken'], false],
  ["another run's rejection", { submissionId: 'other', rejection: fault('retry') }, [], true],
  ['a commit from before it was sent', { offset: 10 }, [], true],
  ['another command', { commandId: 'other' }, [], true],
])('a completion that shows %s', (_, more, expected, staysOpen) => {
  const { byCompletion, isOpen } = lost();
  expect([byCompletion(more), isOpen()]).toEqual([expected, staysOpen]);
});

test('a duplicate is closed by the verdict on the submission that it repeated, and claims nothing', () => {
  const { byCompletion, isOpen } = lost(fault('unknown', { traits: ['duplicate'] }));
  expect([byCompletion({ submissionId: 'other', rejection: fault('retry') }), isOpen()]).toEqual([[], false]);
});

const risen = deposit('gold-2', '1250');
const anotherRun = [{ commandId: 'auto-topup-other', updateId: 'theirs' }];
const consumedBy = (commandId) => new Map([['gold-1', { commandId, updateId: 'update' }]]);
const [unread, own, foreign] = [new Map(), consumedBy(commandIdFor({ deposit: gold })), consumedBy('')];

test.each([
  ['all its inputs', read([gold], [a]), [], unread, [], true],
  ['its coin gone, and its contract as it was', read([gold]), [], unread, [], false],
  ['its contract replaced, and its coin unspent', read([risen], [a]), [], unread, [], false],
  ['all spent by its command', read([risen]), [], own, ['committed'], false],
  [
    'all spent by its command, while another run is at work',
    read([risen]),
    anotherRun,
    own,
    ['untraceable'],
    false,
  ],
  ["its contract replaced by another's command", read([risen]), [], foreign, [], false],
  ['all spent, and not by whom', read([risen]), [], unread, ['untraceable'], false],
])('a read that shows %s', (_, now, completions, chain, expected, staysOpen) => {
  const { byRead, isOpen } = lost();
  expect([byRead(now, completions, chain), isOpen()]).toEqual([expected, staysOpen]);
});

test('a rejected submission is looked up only if all its inputs are spent', () => {
  const { unknown } = lost(fault('retry'));
  expect([read([gold]), read([risen])].map((now) => unknown.toLookUp(PARTY, now).length)).toEqual([0, 1]);
});

test('the run waits one timeout, or five if it has nothing else to do or needs the coin', () => {
  jest.useFakeTimers();
  const { unknown, sent } = lost();
  const stepWith = (coins) => submission(deposit('silver-1'), coins).step;
  const waits = () =>
    [[sent.step], [stepWith([b])], [stepWith([a])], []].map((steps) => unknown.worthWaiting(steps, 1000));
  expect(waits()).toEqual([true, true, true, true]);
  jest.advanceTimersByTime(1000);
  expect(waits()).toEqual([false, false, true, true]);
  jest.advanceTimersByTime(4000);
  expect(waits()).toEqual([false, false, false, false]);
});

test("a gateway's error is waited for only once its coin turns out to be in use", () => {
  const { unknown } = lost(fault('unknown'));
  unknown.noteLocked([b]);
  expect(unknown.worthWaiting([], 1000)).toBe(false);
  unknown.noteLocked([a]);
  expect(unknown.worthWaiting([], 1000)).toBe(true);
});
