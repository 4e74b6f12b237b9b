// Whether this user, on this participant, may submit for each party. A rehearsal shows none of it.
import { narrowScope } from '../auth/claims.ts';
import { cannotSubmit, disconnected, lacksActAs, noUserId } from '../canton/errors/sentences.ts';
import { isDeposit } from '../deposits/contracts/deposit.ts';
import { asFault } from '../net/fault.ts';
import { EXIT } from '../outcome/exit-codes.ts';
import { printable, shortParty } from '../text/printable.ts';
import { type CheckResult, type Doctor, fail, ok, warn } from './results.ts';

const MAX_PARTIES = 20;

const outage = (text: string): CheckResult => ({ ...fail(text), exitCode: EXIT.unfinished });

export async function checkUser({
  config: { userId },
  network,
  signal,
  found,
}: Doctor): Promise<CheckResult[]> {
  if (found.offset === undefined) return [];
  const { id, fault } = await network.ledger.user(signal);
  if (fault?.code === 'INVALID_TOKEN') {
    found.authenticationOff = true;
    return [userId ? ok(`${userId}, from LEDGER_USER_ID; authentication is off`) : fail(noUserId())];
  }
  found.user = id;
  const fromToken = fault !== undefined;
  if (found.user === undefined) return [warn('Neither the participant nor the token names the user.')];
  const user = printable(found.user) + (fromToken ? ", by the token's subject" : '');
  if (userId === undefined || userId === found.user) return [ok(user)];
  const differs = `LEDGER_USER_ID is ${userId}, but the token's user is ${user}.`;
  const isDenied = (error: unknown): boolean => asFault(error).code === 'PERMISSION_DENIED';
  // Canton 3.3 shows that it authenticates only by refusing a request for another user.
  const authenticates =
    !fromToken || (await network.ledger.actAs(userId, signal).then(() => false, isDenied));
  return [
    authenticates ? fail(`${differs} Unset it.`) : warn(`${differs} That works only without authentication.`),
  ];
}

/** Finds the parties that are worth reading: a user without actAs may well have no readAs either. */
export async function checkActAs(doctor: Doctor): Promise<CheckResult[]> {
  const { config, found } = doctor;
  if (found.offset === undefined) return [];
  found.parties = config.parties;
  if (found.authenticationOff) return [ok('without authentication, no right is needed')];
  const scopeMayNarrow = !/^3\.[0-7]\./.test(found.version ?? '');
  const scopeAdvice = scopeMayNarrow && narrowScope(found.token ?? '', config.signIn);
  return [...(await listRights(doctor)), ...(scopeAdvice ? [fail(scopeAdvice)] : [])];
}

async function listRights({ config: { parties }, network, signal, found }: Doctor): Promise<CheckResult[]> {
  const unknown = "The user's rights cannot be listed, so only a run can tell.";
  if (found.user === undefined) return [warn(unknown)];
  try {
    const rights = await network.ledger.actAs(found.user, signal);
    const granted = (found.parties = parties.filter(
      (party) => rights.anyParty || rights.parties.includes(party),
    ));
    return parties.map((party) =>
      granted.includes(party)
        ? ok(shortParty(party))
        : fail(`${lacksActAs(party)} ${describeOwnParties(rights.parties)}`),
    );
  } catch (error) {
    return [warn(`${unknown} ${asFault(error).message}`)];
  }
}

function describeOwnParties(parties: readonly string[]): string {
  if (parties.length === 0) return 'The user may act for no party.';
  const shown = parties.slice(0, MAX_PARTIES).map((party) => printable(party, 255));
  const more = parties.length > MAX_PARTIES ? ` and ${parties.length - MAX_PARTIES} more` : '';
  return `The user may act for ${shown.join(', ')}${more}. Is ISSUER one of those?`;
}

export function checkSynchronizers({ network, signal, found }: Doctor): Promise<CheckResult[]> {
  const check = async (party: string): Promise<CheckResult> => {
    const connected = await network.ledger.synchronizers(party, signal);
    const usable = connected.filter(({ maySubmit }) => maySubmit).map(({ id }) => id);
    if (connected.length > 0) (found.synchronizers ??= []).push({ party, usable });
    if (usable.length > 0)
      return ok(`${shortParty(party)} may submit on ${usable.map(shortParty).join(', ')}`);
    if (connected.length > 0) return fail(`${shortParty(party)}: ${cannotSubmit()}`);
    const text =
      `The participant is not connected to a synchronizer on which it hosts ${shortParty(party)}. ` +
      'If it is not just starting, have its operator reconnect it, and check ISSUER.';
    return outage(text);
  };
  const unknown = (error: unknown): CheckResult =>
    warn(`The synchronizers cannot be listed, so only a run can tell. ${asFault(error).message}`);
  return Promise.all((found.parties ?? []).map((party) => check(party).catch(unknown)));
}

/** A participant can be connected to several synchronizers, and the coin is on one. */
export async function checkCoinSynchronizer({ network, signal, found }: Doctor): Promise<CheckResult[]> {
  const { round, synchronizers = [], holdings = [] } = found;
  const wanted = round?.disclosure.synchronizerId;
  if (!wanted) return [];
  // Without a deposit in this coin, the synchronizer may be that of another network.
  const deposits = holdings.flatMap(({ contracts }) => contracts.filter(isDeposit));
  const sameNetwork = deposits.some(({ dso }) => dso === round.dso);
  const results: CheckResult[] = [];
  for (const { party, usable } of synchronizers) {
    // An id may end in its protocol version.
    if (usable.some((id) => id.startsWith(wanted))) continue;
    const text = `${shortParty(party)} may not submit on ${shortParty(wanted)}, whose coin SP_API_URL serves.`;
    if (sameNetwork && (await network.ledger.isOff(wanted, party, signal)))
      results.push(outage(`${text} ${disconnected()}`));
    else if (usable.length > 0)
      results.push(fail(`${text} Check ISSUER, and that both URLs belong to one network.`));
  }
  return results;
}
