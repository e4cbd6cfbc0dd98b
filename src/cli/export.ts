import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { cleanCommandText } from '../slack/commands/command-text.js';
import { exportFor } from '../slack/commands/files.js';
import { plural } from '../text/numbers.js';
import { withInquiry } from './with-core.js';

export function exportCsv(words: string[], { output }: { output?: string }): Promise<void> {
  return withInquiry(async (inquiry) => {
    const { title, pieces } = await exportFor(inquiry, cleanCommandText(words.join(' ')));
    let count = 0;
    async function* texts(): AsyncGenerator<string> {
      for await (const { text, rows } of pieces) {
        count += rows;
        yield text;
      }
    }
    await pipeline(texts, output ? createWriteStream(output) : process.stdout, { end: output !== undefined });
    console.error(`Exported ${plural(count, 'row')}: ${title}.`);
  });
}
