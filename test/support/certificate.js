import { generate } from 'selfsigned';

/** A fresh self-signed certificate for 127.0.0.1, which serves as its own private CA. */
export async function certificate() {
  const extensions = [
    { name: 'basicConstraints', cA: true },
    { name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] },
  ];
  const pems = await generate([{ name: 'commonName', value: 'Test CA' }], {
    algorithm: 'sha256',
    extensions,
  });
  return { key: pems.private, cert: pems.cert };
}
