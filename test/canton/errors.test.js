import { faultOf, faultOfCompletion } from '../../src/canton/errors/faults.ts';

const fault = (code, errorCategory, cause = '', context = {}) =>
  faultOf('the ledger', 400, JSON.stringify({ code, errorCategory, cause, context }));

test.each([
  [1, 'unknown'],
  [2, 'retry'],
  [3, 'unknown'],
  [4, 'unknown'],
  [8, 'blocked'],
  [9, 'reread'],
  [11, 'reread'],
  [-1, 'unknown'],
  [undefined, 'unknown'],
])('a code that is not in the table, of category %s, is %s', (category, action) => {
  expect(fault('SOMETHING_NEW', category).action).toBe(action);
});

test.each([
  ['SEQUENCER_REQUEST_FAILED', '', { sendError: 'RequestInvalid(too large)' }, 'retry'],
  ['SEQUENCER_REQUEST_FAILED', '', { sendError: 'AboveTrafficLimit(…)' }, 'stop'],
  ['SEQUENCER_NOT_ENOUGH_TRAFFIC_CREDIT', '', {}, 'stop'],
  ['DAML_FAILURE', 'User failure: ITR_InsufficientFunds', {}, 'reread'],
  ['UNHANDLED_EXCEPTION', 'More than the maximum number of inputs', {}, 'reread'],
  ['DAML_FAILURE', 'credential AboveTrafficLimit is revoked', {}, 'blocked'],
  ['INTERPRETATION_UPGRADE_ERROR_TRANSLATION_FAILED', '', {}, 'blocked'],
  ['constructor', '', {}, 'reread'],
])('%s with %j and %j is %s', (code, cause, context, action) => {
  expect(fault(code, 9, cause, context).action).toBe(action);
});

test('only the inputs that an error names count as dead, not those that its context echoes', () => {
  const notFound = fault('CONTRACT_NOT_FOUND', 11, 'Not found: 00aa', { commands: '00aa 00bb' });
  expect([notFound.names('00aa'), notFound.names('00bb')]).toEqual([true, false]);
});

test('a rejected completion is final, whatever its code', () => {
  expect(faultOfCompletion('SOMETHING_NEW(3,abc): Too late')).toMatchObject({
    code: 'SOMETHING_NEW',
    action: 'retry',
  });
});

test.each([
  ['UNKNOWN_INFORMEES', 11, '', 'blocked'],
  ['INFORMEES_NOT_ACTIVE', 9, '', 'blocked'],
  ['NO_COMMON_SYNCHRONIZER', 9, '', 'blocked'],
  ['NO_SYNCHRONIZER_FOR_SUBMISSION', 9, 'Some packages are not vetted', 'blocked'],
  ['NO_SYNCHRONIZER_FOR_SUBMISSION', 9, 'The participant is not connected', 'retry'],
  ['PACKAGE_NOT_VETTED_BY_RECIPIENTS', 9, '', 'blocked'],
  ['PACKAGE_NAME_DISCARDED_DUE_TO_UNVETTED_PACKAGES', 11, '', 'blocked'],
  ['UNRESOLVED_PACKAGE_NAME', 11, '', 'blocked'],
  ['UNKNOWN_SUBMITTERS', 11, '', 'stop'],
  ['SUBMITTERS_NOT_ACTIVE', 9, '', 'stop'],
  ['NOT_CONNECTED_TO_ALL_CONTRACT_SYNCHRONIZERS', 9, '', 'retry'],
  ['SYNCHRONIZER_WITHOUT_MEDIATOR', 11, '', 'retry'],
  ['SEQUENCER_SUBMISSION_AFTER_UPGRADE_TIME', 9, '', 'retry'],
])('the routing or package error %s of category %i with %j is %s', (code, category, cause, action) => {
  const { details } = fault(code, category, cause);
  expect([details.action, details.traits.includes('congested')]).toEqual([action, action === 'retry']);
});

test.each(['REQUEST_TIMEOUT', 'SOMETHING_NEW'])('a 408 with the code %s proves no rejection', (code) => {
  const { details } = faultOf('the ledger', 408, JSON.stringify({ code, errorCategory: 8, cause: 'Slow' }));
  expect(details).toMatchObject({ action: 'unknown', traits: expect.arrayContaining(['undecided']) });
});
