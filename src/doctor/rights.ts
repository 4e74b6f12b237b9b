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
  try {
    found.user = await network.ledger.authenticatedUser(signal);
  } catch (error) {
    if (asFault(error).code === 'INVALID_TOKEN') {
      found.authenticationOff = true;
      return [userId ? ok(`${userId}, from LEDGER_USER_ID; authentication is off`) : fail(noUserId())];
    }
    // Canton 3.3 cannot say.
    found.user = claimsOf(found.token ?? '')?.sub;
    if (found.user === undefined) return [warn('Neither the participant nor the token names the user.')];
    return [ok(`${printable(found.user)}, by the token's subject`)];
  }
  if (userId === undefined || userId === found.user) return [ok(printable(found.user))];
  return [fail(`LEDGER_USER_ID is ${userId}, but the token's user is ${printable(found.user)}. Unset it.`)];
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
    const usable = connected.find(({ maySubmit }) => maySubmit);
    if (usable) return ok(`${shortParty(party)} may submit on ${shortParty(usable.id)}`);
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
