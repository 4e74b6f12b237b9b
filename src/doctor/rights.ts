// Whether this user, on this participant, may submit for each party. A rehearsal shows none of it.
import { claimsOf } from '../auth/claims.ts';
import { cannotSubmit, noUserId } from '../canton/error-words.ts';
import { lacksActAs } from '../canton/ledger.ts';
import { asFault } from '../net/fault.ts';
import { EXIT } from '../run/outcome.ts';
import { printable, shortParty } from '../text/printable.ts';
import { type Doctor, fail, type Finding, ok, warn } from './findings.ts';

export async function checkUser({ config: { userId }, network, signal, found }: Doctor): Promise<Finding[]> {
  if (found.offset === undefined) return [];
  let fromToken = false;
  try {
    found.user = await network.ledger.authenticatedUser(signal);
  } catch (error) {
    if (asFault(error).code === 'INVALID_TOKEN') {
      found.authenticationOff = true;
      return [userId ? ok(`${userId}, from LEDGER_USER_ID; authentication is off`) : fail(noUserId())];
    }
    // Canton 3.3 cannot say.
    found.user = claimsOf(found.token ?? '')?.sub;
    fromToken = true;
  }
  if (found.user === undefined) return [warn('Neither the participant nor the token names the user.')];
  const user = printable(found.user) + (fromToken ? ", by the token's subject" : '');
  if (userId === undefined || userId === found.user) return [ok(user)];
  const differs = `LEDGER_USER_ID is ${userId}, but the token's user is ${user}.`;
  const isDenied = (error: unknown): boolean => asFault(error).code === 'PERMISSION_DENIED';
  // Canton 3.3 shows that it authenticates only by refusing a request for another user.
  const authenticates =
    !fromToken || (await network.ledger.actAs(userId, [], signal).then(() => false, isDenied));
  return [
    authenticates ? fail(`${differs} Unset it.`) : warn(`${differs} That works only without authentication.`),
  ];
}

/** Finds the parties that are worth reading: a user without actAs may well have no readAs either. */
export async function checkActAs({
  config: { parties },
  network,
  signal,
  found,
}: Doctor): Promise<Finding[]> {
  if (found.offset === undefined) return [];
  found.parties = parties;
  if (found.authenticationOff) return [ok('without authentication, no right is needed')];
  const unknown = "The user's rights cannot be listed, so only a run can tell.";
  if (found.user === undefined) return [warn(unknown)];
  try {
    const granted = await network.ledger.actAs(found.user, parties, signal);
    found.parties = granted;
    return parties.map((party) =>
      granted.includes(party) ? ok(shortParty(party)) : fail(lacksActAs(party)),
    );
  } catch (error) {
    return [warn(`${unknown} ${asFault(error).message}`)];
  }
}

export function checkSynchronizers({ network, signal, found }: Doctor): Promise<Finding[]> {
  const check = async (party: string): Promise<Finding> => {
    const connected = await network.ledger.synchronizers(party, signal);
    const usable = connected.filter(({ maySubmit }) => maySubmit).map(({ id }) => id);
    if (usable.length > 0) {
      (found.synchronizers ??= []).push({ party, usable });
      return ok(`${shortParty(party)} may submit on ${usable.map(shortParty).join(', ')}`);
    }
    if (connected.length > 0) return fail(`${shortParty(party)}: ${cannotSubmit()}`);
    const text =
      `The participant is not connected to a synchronizer on which it hosts ${shortParty(party)}. ` +
      'If it is not just starting, have its operator reconnect it, and check ISSUER.';
    return { ...fail(text), exitCode: EXIT.unfinished };
  };
  const unknown = (error: unknown): Finding =>
    warn(`The synchronizers cannot be listed, so only a run can tell. ${asFault(error).message}`);
  return Promise.all((found.parties ?? []).map((party) => check(party).catch(unknown)));
}

/** A participant can be connected to several synchronizers, and the coin is on one. */
export function checkCoinSynchronizer({ found: { round, synchronizers = [] } }: Doctor): Finding[] {
  const wanted = round?.disclosure.synchronizerId;
  if (!wanted) return [];
  // An id may end in its protocol version.
  const elsewhere = synchronizers.filter(({ usable }) => !usable.some((id) => id.startsWith(wanted)));
  return elsewhere.map(({ party }) =>
    fail(
      `${shortParty(party)} may not submit on ${shortParty(wanted)}, whose coin SP_API_URL serves. ` +
        'Have the participant reconnected to it, or check that both URLs belong to one network.',
    ),
  );
}
