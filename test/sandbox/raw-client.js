// Requests to a sandbox, built without the program's code.
import { blobOf } from '../../src/sandbox/store.ts';
import { idByName, idByPackage, SYNCHRONIZER } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';

export function rawClient(sandbox) {
  const service = sandbox.world.addUserService();
  let serial = 0;

  const request = (method, path, body, token = sandbox.identity.issue(sandbox.ledger.audience)) =>
    sandbox.handle({
      method,
      url: new URL(`http://sandbox/ledger/v2/${path}`),
      headers: { authorization: `Bearer ${token}` },
      body: JSON.stringify(body),
    });
  const post = (...rest) => request('POST', ...rest);

  function command(holder, amount, coins, { round = 1 } = {}) {
    const disclosed = [
      sandbox.store.active(['AmuletRules'])[0],
      sandbox.store.active(['OpenMiningRound'])[round],
    ];
    const context = {
      amuletRules: disclosed[0].id,
      openMiningRound: disclosed[1].id,
      featuredAppRight: null,
    };
    const coinCids = coins.map(({ id }) => id);
    const ExerciseCommand =
      holder.template === 'CredentialBilling'
        ? {
            templateId: idByName('UserService'),
            contractId: service.id,
            choice: 'UserService_TopUp',
            choiceArgument: {
              credentialBillingCid: holder.id,
              amountUsd: amount,
              coinCids,
              appTransferContext: context,
            },
          }
        : {
            templateId: idByName('CommercialAgreement'),
            contractId: holder.id,
            choice: 'CommercialAgreement_LockCoin',
            choiceArgument: { targetAmount: amount, coinCids, transferContext: context },
          };
    const disclosedContracts = disclosed.map((contract) => ({
      templateId: idByPackage(contract.template),
      contractId: contract.id,
      createdEventBlob: blobOf(contract),
      synchronizerId: SYNCHRONIZER,
    }));
    return { commandId: `c${serial++}`, actAs: [ACME], commands: [{ ExerciseCommand }], disclosedContracts };
  }

  return {
    command,
    post,
    get: (path) => request('GET', path),
    submit: (commands) =>
      post('commands/submit-and-wait-for-transaction', {
        commands: { submissionId: `s${serial++}`, ...commands },
      }),
    prepare: (commands) =>
      post('interactive-submission/prepare', {
        ...commands,
        userId: '',
        synchronizerId: SYNCHRONIZER,
        packageIdSelectionPreference: [],
        verboseHashing: false,
      }),
    list(query = '', activeAtOffset = sandbox.store.offset, token = undefined) {
      const eventFormat = { verbose: false, filtersByParty: { [ACME]: { cumulative: [] } } };
      return post(`state/active-contracts${query}`, { activeAtOffset, verbose: false, eventFormat }, token);
    },
  };
}
