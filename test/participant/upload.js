// Checks that a participant is there, and uploads the packages to it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { asAdmin } from './json-api.js';
import { participantSettings } from './settings.js';

const PACKAGES = ['splice-amulet-0.1.19', 'utility-credential-app-v0-0.4.1', 'utility-commercials-v0-0.4.1'];

const HOW_TO_GET_A_NODE = `Download a Canton release, 3.5.10 or a later 3.5, from the releases of digital-asset/canton on GitHub, and start it:

  bin/canton daemon -c test/participant/canton.conf --bootstrap test/participant/bootstrap.canton

Set CANTON_URL if its JSON API is elsewhere on loopback.`;

function findPackages(folder) {
  const files = folder && existsSync(folder) ? readdirSync(folder) : [];
  const missing = PACKAGES.map((name) => `${name}.dar`).filter((name) => !files.includes(name));
  if (missing.length === 0) return PACKAGES.map((name) => join(folder, `${name}.dar`));
  throw new Error(
    `CANTON_DARS must name a folder that holds ${missing.join(', ')}. ` +
      'The repository DLC-link/decentralization-manager on GitHub has them under daml/dars.',
  );
}

try {
  const { url, dars } = participantSettings();
  const { version } = await asAdmin('/v2/version').catch((error) => {
    throw new Error(
      `No participant answers at ${url}: ${(error.cause ?? error).message}.\n${HOW_TO_GET_A_NODE}`,
    );
  });
  await asAdmin('/v2/parties/participant-id').catch((error) => {
    throw new Error(
      `The participant refuses the admin's token. Check CANTON_HMAC_SECRET, CANTON_AUDIENCE and CANTON_ADMIN_USER.\n${error.message}`,
    );
  });
  for (const path of findPackages(dars)) await asAdmin('/v2/packages', readFileSync(path));
  console.log(`Canton ${version} at ${url} has ${PACKAGES.join(', ')}.`);
} catch (error) {
  console.error(error.message);
  process.exit(2);
}
