// The yardstick for reading history: it fetches and parses the program's pages, and does nothing with them.
// Its argument is a file with the program's requests, one on each line.
import { readFileSync } from 'node:fs';
import { ledger } from './client.js';

for (const line of readFileSync(process.argv[2], 'utf8').split('\n')) {
  const page = await ledger('updates/get-updates-page', JSON.parse(line));
  if (!page.updates) throw new Error(JSON.stringify(page));
}
