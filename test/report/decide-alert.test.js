import { Fault } from '../../src/net/fault.ts';
import { decideAlert } from '../../src/report/alerts/decide.ts';
import { isRefusal } from '../../src/report/alerts/refusal.ts';

const HOUR_MS = 3_600_000;
const NOW = Date.UTC(2027, 0, 1);
const told = (party, hoursAgo, code = 'wallet-low') => ({
  party,
  contract: null,
  code,
  toldAt: NOW - hoursAgo * HOUR_MS,
});
const unread = (party) => ({ party, fault: new Fault('down', { code: 'HTTP_502', action: 'retry' }) });

function decide(changes, troubles) {
  const wallets = [{ party: 'a' }, { party: 'b' }];
  const outcome = {
    exitCode: 0,
    contracts: [],
    warnings: [],
    faults: [],
    unchecked: [],
    kinds: [],
    wallets,
    endedAt: NOW,
  };
  return decideAlert({ ...outcome, ...changes }, { troubles, incidents: [] }, { repeatHours: 24 });
}

test.each([
  [1, 'nothing'],
  [23.7, 'nothing'],
  [23.9, 'alert'],
  [-1, 'alert'],
])('a trouble that was told %d hours ago gives %s, with a period of 24', (hoursAgo, send) => {
  expect(decide({ warnings: [{ party: 'a', code: 'wallet-low' }] }, [told('a', hoursAgo)]).send).toBe(send);
});

test("a party that could not be read keeps its troubles and those of no party, and another's are resolved", () => {
  const kept = [told('a', 1, 'HTTP_502'), told('a', 30), told(null, 30, 'stale-view')];
  const { lines, remembered } = decide({ faults: [unread('a')] }, [...kept, told('b', 1)]);
  expect(lines[0].text()).toBe('Resolved: b [wallet-low]');
  expect(remembered.troubles).toEqual([...kept, { ...told('b', 1), toldAt: null }]);
});

test('a warning that could not be looked for holds the all-clear back', () => {
  const sendWhileUnchecked = (party) =>
    decide({ unchecked: [{ party, code: 'wallet-low' }] }, [told('a', 1)]).send;
  expect(['a', 'b'].map(sendWhileUnchecked)).toEqual(['nothing', 'all-clear']);
});

test('other warnings are no troubles, and without a trouble there is no all-clear', () => {
  expect(decide({ warnings: [{ party: 'a', code: 'no-contracts' }] }, []).send).toBe('nothing');
});

test.each([
  '',
  '1',
  'ok',
  'Accepted',
  'Delivered with no errors',
  '{"ok":true}',
  '{"success":true,"error":null,"errors":[]}',
  '{"errcode":0,"errmsg":"ok"}',
  '{"status":"queued"}',
  '{"id":"1","content":"Last error: the top-up failed"}',
  'Got: canton-auto-topup for acme (1 failed)',
])('the body %j is a delivery', (body) => {
  expect(isRefusal(body)).toBe(false);
});

test.each([
  'Webhook message delivery failed with error: Microsoft Teams endpoint returned HTTP error 429',
  'invalid_payload',
  'channel_not_found',
  '{"ok":false}',
  '{"success":false}',
  '{"error":{"code":403}}',
  '{"errcode":310000}',
  '{"status":"error"}',
])('the body %j is a refusal', (body) => {
  expect(isRefusal(body)).toBe(true);
});
