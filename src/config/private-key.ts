import { createHash, createPrivateKey, type JsonWebKey, type KeyObject, X509Certificate } from 'node:crypto';
import { printable } from '../text/printable.ts';
import { readSecretFile } from './text-file.ts';

export interface PrivateKey {
  readonly key: KeyObject;
  /** The Web Crypto algorithm to sign with. */
  readonly algorithm: { name: string; hash?: string; namedCurve?: string };
  /** JWS header fields by which a provider finds the public half. */
  readonly header: Readonly<Record<string, string>>;
}

const CURVES: Partial<Record<string, string>> = {
  prime256v1: 'P-256',
  secp384r1: 'P-384',
  secp521r1: 'P-521',
};

/** Reads a JWK, or a PEM key that its certificate may follow. */
export function readPrivateKey(path: string): PrivateKey {
  const text = readSecretFile(path);
  try {
    return text.startsWith('{') ? fromJwk(JSON.parse(text) as JsonWebKey) : fromPem(text);
  } catch {
    // The parser's own message may quote the key.
    throw new Error(
      `${printable(path, 300)} holds no unencrypted RSA (2048 bits or more), EC or Ed25519 private key as PEM or JWK`,
    );
  }
}

function fromJwk(jwk: JsonWebKey): PrivateKey {
  const key = createPrivateKey({ key: jwk, format: 'jwk' });
  const header = typeof jwk.kid === 'string' ? { kid: jwk.kid } : {};
  return { key, algorithm: algorithmFor(key, String(jwk.alg)), header: header as Record<string, string> };
}

function fromPem(pem: string): PrivateKey {
  const key = createPrivateKey(pem);
  const header: Record<string, string> = {};
  if (pem.includes('BEGIN CERTIFICATE')) {
    // Entra ID knows a key only by its certificate's thumbprint.
    const { raw } = new X509Certificate(pem);
    header.x5t = createHash('sha1').update(raw).digest('base64url');
    header['x5t#S256'] = createHash('sha256').update(raw).digest('base64url');
  }
  return { key, algorithm: algorithmFor(key, ''), header };
}

function algorithmFor(
  { asymmetricKeyType, asymmetricKeyDetails }: KeyObject,
  alg: string,
): PrivateKey['algorithm'] {
  const namedCurve = CURVES[asymmetricKeyDetails?.namedCurve ?? ''];
  if (namedCurve) return { name: 'ECDSA', namedCurve };
  if (asymmetricKeyType === 'ed25519') return { name: 'Ed25519' };
  if (asymmetricKeyType !== 'rsa' || (asymmetricKeyDetails?.modulusLength ?? 0) < 2048) {
    throw new Error('unsupported key');
  }
  const [, family, bits = '256'] = /^([RP])S(256|384|512)$/.exec(alg) ?? [];
  return { name: family === 'P' ? 'RSA-PSS' : 'RSASSA-PKCS1-v1_5', hash: `SHA-${bits}` };
}
