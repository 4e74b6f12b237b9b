import { idByPackage, packageName } from '../../src/sandbox/templates.ts';
import { scene } from '../support/scene.js';

/** A billing that another party pays for. It counts, and leaves no entry. */
const events = [
  {
    CreatedEvent: {
      contractId: 'c',
      nodeId: 0,
      templateId: idByPackage('CredentialBilling'),
      packageName: packageName('CredentialBilling'),
      createArgument: { holder: 'other' },
    },
  },
];

/** A history of this many transactions, each within the last hour. It is made up, since the sandbox would hold it all. */
function endless(s, count) {
  s.sandbox.intercept('end', () => ({ status: 200, body: { offset: 1_000_000 } }));
  s.sandbox.intercept('list', (_, request) =>
    s.sandbox.serve('list', { ...request, body: request.body.replace('1000000', s.sandbox.store.offset) }),
  );
  s.sandbox.intercept('history', (_, { body }) => {
    const { endOffsetInclusive, maxPageSize } = JSON.parse(body);
    const done = 1_000_000 - endOffsetInclusive;
    const length = Math.min(maxPageSize, count - done);
    const recordTime = new Date().toISOString();
    const updates = Array.from({ length }, (_, index) => ({
      update: {
        Transaction: { value: { updateId: 'u', offset: 1_000_000 - done - index, recordTime, events } },
      },
    }));
    const more = done + length < count;
    const lowestPageOffsetExclusive = more ? endOffsetInclusive - length : 0;
    return { status: 200, body: { updates, lowestPageOffsetExclusive, nextPageToken: more ? 'AAAA' : null } };
  });
}

test.each([
  [200_000, 0, undefined],
  [200_001, 3, 'HISTORY_TOO_LONG'],
])('a history of %i transactions ends a limited run and `history` in %i', async (count, code, errorCode) => {
  const s = await scene();
  endless(s, count);
  const history = await s.command(['history', '--json']);
  const run = await s.run({ TOPUP_COOLDOWN_HOURS: '72' });
  expect([history.code, history.report.error?.code]).toEqual([code, errorCode]);
  expect([run.code, run.report.problems[0]?.code, s.submissions().length]).toEqual([
    code,
    errorCode,
    code ? 0 : 1,
  ]);
});
