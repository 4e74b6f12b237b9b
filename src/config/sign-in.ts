import { messageOf, printable } from '../text/printable.ts';
import { type PrivateKey, readPrivateKey } from './private-key.ts';
import type { SettingName, SettingsReader } from './settings.ts';
import { readSecretFile } from './text-file.ts';

/** Each `read` goes to the file again, if there is one, so that rotation works. */
export type ClientCredential = { readonly setting: SettingName } & (
  | { readonly method: 'client_secret_post' | 'client_secret_basic'; readonly read: () => string }
  | { readonly method: 'private_key_jwt'; readonly read: () => PrivateKey }
);

export interface OidcSignIn {
  readonly via: 'oidc';
  readonly discoveryUrl: URL;
  readonly clientId: string;
  readonly credential: ClientCredential;
  readonly scope: string | undefined;
  readonly audience: string | undefined;
  readonly scanAudience: string | undefined;
  readonly scanScope: string | undefined;
}

export type SignIn = OidcSignIn | { readonly via: 'file'; readonly read: () => string };

export function readSignIn(settings: SettingsReader): SignIn | undefined {
  if (settings.has('OAUTH_TOKEN_FILE')) {
    const read = fileReader(settings, 'OAUTH_TOKEN_FILE', readToken);
    return read && { via: 'file', read };
  }
  const discoveryUrl = settings.require(
    'OAUTH_OIDC_CONF_URL',
    "the provider's issuer URL, or that of its discovery document",
  );
  const clientId = settings.require('OAUTH_CLIENT_ID', 'the client that signs in');
  const credential = readCredential(settings);
  const scope = settings.get('OAUTH_SCOPE');
  const audience = settings.get('OAUTH_AUDIENCE');
  const scanAudience = settings.get('SP_OAUTH_AUDIENCE') ?? audience;
  const scanScope = settings.get('SP_OAUTH_SCOPE') ?? scope;
  if (!discoveryUrl || !clientId || !credential) return undefined;
  return { via: 'oidc', discoveryUrl, clientId, credential, scope, audience, scanAudience, scanScope };
}

function readCredential(settings: SettingsReader): ClientCredential | undefined {
  const method = settings.get('OAUTH_CLIENT_AUTH_METHOD');
  if (settings.isFaulty('OAUTH_CLIENT_AUTH_METHOD')) return undefined;
  if (method === 'private_key_jwt') {
    settings.require('OAUTH_PRIVATE_KEY_FILE', 'private_key_jwt signs with it');
    const read = fileReader(settings, 'OAUTH_PRIVATE_KEY_FILE', readPrivateKey);
    return read && { setting: 'OAUTH_PRIVATE_KEY_FILE', method, read };
  }
  if (settings.has('OAUTH_PRIVATE_KEY_FILE')) {
    settings.fault('OAUTH_PRIVATE_KEY_FILE', 'needs OAUTH_CLIENT_AUTH_METHOD=private_key_jwt');
    return undefined;
  }
  if (settings.has('OAUTH_CLIENT_SECRET_FILE')) {
    if (settings.has('OAUTH_CLIENT_SECRET')) {
      settings.fault('OAUTH_CLIENT_SECRET', 'and OAUTH_CLIENT_SECRET_FILE are both set; keep one');
    }
    const read = fileReader(settings, 'OAUTH_CLIENT_SECRET_FILE', readSecretFile);
    return read && { setting: 'OAUTH_CLIENT_SECRET_FILE', method, read };
  }
  const secret = settings.require('OAUTH_CLIENT_SECRET', "the client's secret, or OAUTH_CLIENT_SECRET_FILE");
  return secret === undefined ? undefined : { setting: 'OAUTH_CLIENT_SECRET', method, read: () => secret };
}

/** Tries the file once now, so that a wrong path is a settings fault. */
function fileReader<T>(
  settings: SettingsReader,
  name: SettingName & `${string}_FILE`,
  read: (path: string) => T,
): (() => T) | undefined {
  const path = settings.get(name);
  if (path === undefined) return undefined;
  try {
    read(path);
    return () => read(path);
  } catch (error) {
    // People paste the secret itself where its path belongs, so only a real file is named.
    const message = messageOf(error);
    const absent = /does not exist|ENAMETOOLONG|ENOTDIR/.test(message) && !/^\.{0,2}\/[\w./-]+$/.test(path);
    settings.fault(name, absent ? 'names no file that exists' : `is unusable: ${message}`);
    return undefined;
  }
}

function readToken(path: string): string {
  const token = readSecretFile(path).replace(/^Bearer\s+/i, '');
  if (!/^[\w.~+/=-]+$/.test(token))
    throw new Error(`${printable(path, 300)} must hold the token and nothing else`);
  return token;
}
