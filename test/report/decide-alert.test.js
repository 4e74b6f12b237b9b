import { Fault } from '../../src/net/fault.ts';
import { decideAlert } from '../../src/report/alerts/decide.ts';

const HOUR_MS = 3_600_000;
const NOW = Date.UTC(2027, 0, 1);
const outcome = (changes) => ({
  contracts: [],
  warnings: [],
  problems: [],
  unchecked: [],
  endedAt: NOW,
  ...changes,
});
const low = (party) => ({ party, code: 'wallet-low' });
const told = (party, hoursAgo, code = 'wallet-low') => ({
  party,
  contract: null,
  code,
  toldAt: NOW - hoursAgo * HOUR_MS,
});
const unread = (party) => ({ party, fault: new Fault('down', { code: 'HTTP_502', action: 'retry' }) });

test.each([
  [1, 'nothing'],
  [23.7, 'nothing'],
  [23.9, 'alert'],
  [-1, 'alert'],
])('a trouble that was told %d hours ago gives %s, with a period of 24', (hoursAgo, send) => {
  expect(decideAlert(outcome({ warnings: [low('a')] }), [told('a', hoursAgo)], 24)).toMatchObject({
    send,
    fresh: new Set(),
  });
});

test('a trouble that ends while another lasts is forgotten in silence, and is new when it returns', () => {
  const first = decideAlert(outcome({ warnings: [low('a')] }), [told('a', 1), told('b', 1)], 24);
  expect(first).toMatchObject({ send: 'nothing', told: [told('a', 1)] });
  const second = decideAlert(outcome({ warnings: [low('a'), low('b')] }), first.told, 24);
  expect([second.send, second.fresh.size, second.told]).toEqual(['alert', 1, [told('a', 0), told('b', 0)]]);
});

test("a party that could not be read keeps its troubles and those of no party, and another's are cleared", () => {
  const kept = [told('a', 1, 'HTTP_502'), told('a', 30), told(null, 30, 'stale-view')];
  expect(decideAlert(outcome({ problems: [unread('a')] }), [...kept, told('b', 1)], 24)).toMatchObject({
    send: 'nothing',
    told: kept,
  });
});

test('a warning that could not be looked for holds the all-clear back', () => {
  expect(decideAlert(outcome({ unchecked: [low('a')] }), [told('a', 1)], 24).send).toBe('nothing');
  expect(decideAlert(outcome({ unchecked: [low('b')] }), [told('a', 1)], 24).send).toBe('all-clear');
});

test('other warnings are no troubles, and without a trouble there is no all-clear', () => {
  expect(decideAlert(outcome({ warnings: [{ party: 'a', code: 'no-contracts' }] }), [], 24).send).toBe(
    'nothing',
  );
});
