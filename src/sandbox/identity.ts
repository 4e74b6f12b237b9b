import { createHmac, type KeyObject, randomBytes, verify } from 'node:crypto';
import { maskedError, ok, type Reply, type Request } from './replies.ts';

interface Claims {
  readonly sub?: string;
  readonly aud?: string | string[];
  readonly exp?: number;
}

const encode = (value: object): string => Buffer.from(JSON.stringify(value)).toString('base64url');

/** An identity provider with one client, and the check that the servers make of a token. */
export class Identity {
  readonly clientId = 'auto-topup';
  clientSecret = randomBytes(18).toString('base64url');
  lifeSeconds = 240;
  /** The RS256 key of another provider whose tokens are accepted too. */
  trustedKey: KeyObject | undefined;
  private key = randomBytes(32);
  private issued = 0;

  discovery({ url }: Request): Reply {
    return ok({ issuer: url.origin, token_endpoint: `${url.origin}/oauth/token` });
  }

  grant({ body }: Request): Reply {
    const form = new URLSearchParams(body);
    const refuse = (status: number, error: string, text: string): Reply => ({
      status,
      body: { error, error_description: text },
    });
    if (form.get('grant_type') !== 'client_credentials')
      return refuse(400, 'unsupported_grant_type', 'Unknown grant');
    if (form.get('client_id') !== this.clientId || form.get('client_secret') !== this.clientSecret) {
      return refuse(401, 'invalid_client', 'Client authentication failed');
    }
    const token = this.issue(form.get('audience') ?? undefined);
    return ok({ access_token: token, token_type: 'Bearer', expires_in: this.lifeSeconds });
  }

  issue(aud: string | undefined): string {
    const claims = { sub: this.clientId, aud, exp: Date.now() / 1000 + this.lifeSeconds, jti: this.issued++ };
    const signed = `${encode({ alg: 'HS256', typ: 'JWT' })}.${encode(claims)}`;
    return `${signed}.${this.sign(signed)}`;
  }

  /** Makes every token issued so far invalid. */
  revokeAll(): void {
    this.key = randomBytes(32);
  }

  /** The user behind a request's token. Like Canton, it never says what is wrong with one. */
  authenticate({ headers }: Request, audience: string, maxLifeSeconds = Infinity): string {
    const [, signed = '', payload = '', signature = ''] =
      /^Bearer ([\w-]+\.([\w-]+))\.([\w-]+)$/.exec(String(headers.authorization)) ?? [];
    const genuine =
      signature === this.sign(signed) ||
      (this.trustedKey &&
        verify('sha256', Buffer.from(signed), this.trustedKey, Buffer.from(signature, 'base64url')));
    const {
      sub,
      aud,
      exp = 0,
    } = genuine ? (JSON.parse(Buffer.from(payload, 'base64url').toString()) as Claims) : {};
    const life = exp - Date.now() / 1000;
    if (!sub || ![aud].flat().includes(audience) || life <= 0 || life > maxLifeSeconds)
      throw maskedError(401);
    return sub;
  }

  private sign(text: string): string {
    return createHmac('sha256', this.key).update(text).digest('base64url');
  }
}
