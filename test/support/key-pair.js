import { createPrivateKey, createPublicKey, generateKeyPairSync } from 'node:crypto';

/**
 * By way of PEM. A key that comes straight from the generator shares a lock with it, and Node 20 deadlocks if it
 * collects the generator while it exports that key.
 */
export function keyPair(type, options) {
  const pem = generateKeyPairSync(type, {
    ...options,
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    publicKeyEncoding: { type: 'spki', format: 'pem' },
  });
  return { privateKey: createPrivateKey(pem.privateKey), publicKey: createPublicKey(pem.publicKey) };
}
