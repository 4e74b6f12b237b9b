// Stages an acceptance case in the sandbox, with the same methods as on the participant.
import { party } from '../../src/sandbox/templates.ts';
import { ACME, OPERATOR } from '../../src/sandbox/world.ts';
import { scene } from '../support/scene.js';

export async function sandboxLedger({ right }) {
  const { sandbox, world, participant } = await scene({ coins: [], due: [] });
  if (right === 'CanReadAs') {
    sandbox.ledger.actAs.clear();
    sandbox.ledger.readAs.add(ACME);
  }
  participant.commitMs = 50;
  return {
    payer: ACME,
    operator: OPERATOR,
    router: sandbox,
    env: () => sandbox.environment(),
    replaceRounds: (terms) => sandbox.scan.replaceRounds(terms),
    addCoins: (amounts) => amounts.forEach((amount) => world.addCoin(amount)),
    addBilling: (terms) => world.addBilling(terms),
    revokeCredential: (id) => world.revokeCredential(id),
    addAgreement: (terms) => world.addAgreement(terms),
    bill: async (billing) => world.billDue(billing),
    accrue: (agreement) => world.accrue(agreement, '0.6544031516'),
    billUses: (...args) => world.billUses(...args),
    changeTerms: (holder, terms) => world.changeTerms(holder, terms),
    changeReceiver: (agreement) =>
      world.changeTerms(agreement, { feeReceiver: party(`receiver${sandbox.store.offset}`) }),
    topUp: (holder, to) => world.topUp(holder, to),
    close: (holder) => world.close(holder),
    async ask(path, body) {
      const headers = { authorization: `Bearer ${sandbox.identity.issue(sandbox.ledger.audience)}` };
      const request = { method: body ? 'POST' : 'GET', headers, body: JSON.stringify(body) };
      const response = await fetch(`${sandbox.origin}/ledger${path}`, request);
      const text = await response.text();
      if (response.status !== 200) throw new Error(`${path} answered ${response.status}: ${text}`);
      return JSON.parse(text);
    },
    flush: async (holder) => world.flush(holder),
    takeExpiredCoin: () => world.takeExpiredCoin(),
    mergeCoins: () => world.mergeCoins(),
    payload: (holder) => world.current(holder).payload,
    lockedCoin: (id) => sandbox.store.active(['LockedAmulet']).find((coin) => coin.id === id)?.payload,
    balance: () => world.balance(),
    completions: () =>
      participant.completions.map(({ result }) => ({
        updateId: result.updateId ?? '',
        code: result.body?.code ?? 'OK',
      })),
  };
}
