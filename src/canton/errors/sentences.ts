// Cause and remedy in two plain sentences, for errors whose own text is hard to act on.
import { printable, shortParty } from '../../text/printable.ts';

const find = (pattern: RegExp, detail: string): string | undefined => pattern.exec(detail)?.[1];

export const disconnected = (): string =>
  'The participant is not connected to its synchronizer. If it is not just starting, have its operator reconnect it.';

export const lacksActAs = (party: string): string =>
  `The token's user lacks actAs for ${shortParty(party)}. Grant that right on the participant, or correct ISSUER.`;

export const cannotSubmit = (): string =>
  'The participant may not submit for this party: it is an external party, which signs with its own key, or it ' +
  'lives elsewhere. This tool cannot sign, so ISSUER must be a local party of the participant at JSON_API_URL.';

export const noUserId = (): string =>
  'The participant finds no user in the request, as happens when its authentication is off. Set LEDGER_USER_ID.';

export const olderThanAmulet = (packageName: string): string =>
  `The ${packageName} package is older than the network's Amulet, and cannot read its rounds or rules. ` +
  "Have a newer release of that package uploaded and vetted by all the contract's parties.";

export function outOfTraffic(detail: string): string {
  const [cost, left] = [find(/trafficCost = (\d+)/, detail), find(/availableTraffic = (-?\d+)/, detail)];
  const figures = cost && left ? `: a submission needs ${cost} bytes, and ${left} are left` : '';
  return `The validator is out of synchronizer traffic${figures}. Buy more, or raise its automatic traffic top-up.`;
}

export function unvetted(detail: string): string {
  const name = find(/package-name '([\w-]{1,80})'/, detail);
  // Each version of the package is listed with the dependency that rules it out.
  const needed = [...detail.matchAll(/-> pkg:([\w-]{1,80}):([\d.]{1,20})\//g)];
  const dependencies = new Set(needed.map(([, dependency, version]) => [dependency, version].join(' ')));
  if (dependencies.size > 0) {
    // A validator unvets the Splice packages that it no longer supports, so nobody can vet those again.
    const remedy = [...dependencies].some((dependency) => dependency.startsWith('splice-'))
      ? `Have all the contract's parties upload and vet a newer release of ${name ?? 'the Utility package'}.`
      : "Have all the contract's parties upload and vet that dependency.";
    return `A participant has not vetted ${[...dependencies].join(' or ')}, which ${name ?? 'the package'} depends on. ${remedy}`;
  }
  const party = find(/of party ([\w -]+::\w+)/, detail);
  const who = party ? `The participant of ${shortParty(party)}` : 'A participant';
  return (
    `${who} has not vetted a version of ${name ?? 'the package'} that the others have. ` +
    "Have all the contract's parties vet a common version."
  );
}

export function silentPartiesIn(detail: string): string[] {
  return find(/"unresponsiveParties":"([^"]+)"/, detail)?.split(/, ?/) ?? [];
}

export function silentParties(detail: string): string {
  const who = silentPartiesIn(detail).map(shortParty).join(', ') || "the contract's operator or issuer";
  return `The participant of ${printable(who, 300)} did not confirm in time. If this lasts, tell them that it is down.`;
}

export const ownSilence = (payer: string): string =>
  `Your own participant, which hosts ${shortParty(payer)}, did not confirm in time. ` +
  'If this lasts, check its load and its connection to the synchronizer.';
