import { join } from 'node:path';
import { folder } from './program.js';
import { recorder, scene } from './scene.js';

/** `gold` is held by a pause. Each run gives the texts that it sent. */
export async function held(more, terms) {
  const [s, chat, path] = [await scene(terms), await recorder(), join(folder(), 'alerts.json')];
  const settings = {
    MAX_AMULET_PER_RUN: '0',
    ALERT_WEBHOOK_URL: `${chat.url}/secret-hook`,
    ALERT_REPEAT_HOURS: '24',
    ALERT_STATE_FILE: path,
    ...more,
  };
  const texts = () => chat.received.splice(0).map(({ body }) => JSON.parse(body).text);
  const run = async (changes) => Object.assign(await s.run({ ...settings, ...changes }), { sent: texts() });
  return { ...s, chat, path, settings, texts, run, sent: async (changes) => (await run(changes)).sent };
}
export const stateWarnings = ({ logs }) =>
  logs.filter(({ code }) => code === 'alert-state').map(({ msg }) => msg);
export const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
