// How the baselines sign in and ask: with Node's fetch, and no checks.
export const env = process.env;
const json = async (url, init) => (await fetch(url, init)).json();

const { token_endpoint } = await json(env.OAUTH_OIDC_CONF_URL);
const { access_token } = await json(token_endpoint, {
  method: 'POST',
  body: new URLSearchParams({
    grant_type: 'client_credentials',
    client_id: env.OAUTH_CLIENT_ID,
    client_secret: env.OAUTH_CLIENT_SECRET,
    audience: env.OAUTH_AUDIENCE,
  }),
});
const headers = { authorization: `Bearer ${access_token}`, 'content-type': 'application/json' };
export const ledger = (path, body) =>
  json(`${env.JSON_API_URL}v2/${path}`, {
    headers,
    ...(body && { method: 'POST', body: JSON.stringify(body) }),
  });
export const scan = (path) => json(`${env.SP_API_URL}/v0/scan-proxy/${path}`, { headers });
