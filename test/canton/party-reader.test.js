import { faultOf } from '../../src/canton/errors/faults.ts';
import { Ledger } from '../../src/canton/ledger.ts';
import { PartyReader } from '../../src/canton/state/party-reader.ts';
import { KINDS } from '../../src/deposits/contracts/deposit.ts';

test('a refused read asks for no more than the right that its caller needs', async () => {
  const ledger = new Ledger({ persist: () => Promise.reject(faultOf('the ledger', 403, 'Denied')) });
  const reader = new PartyReader(ledger, KINDS, () => undefined, 'readAs');
  await expect(reader.read('acme::1220', 1, new AbortController().signal)).rejects.toMatchObject({
    code: 'PERMISSION_DENIED',
    message: expect.stringContaining('Grant it readAs on the participant'),
  });
});
