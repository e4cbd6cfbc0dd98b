import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { errorText, UserError } from '../runtime/errors.js';
import { cleanCommandText } from '../slack/commands/command-text.js';
import { exportFor } from '../slack/commands/files.js';
import { plural } from '../text/numbers.js';
import { withInquiry } from './with-core.js';

export function exportCsv(words: string[], { output }: { output?: string }): Promise<void> {
  return withInquiry(async (inquiry) => {
    const { title, caveat, pieces } = await exportFor(inquiry, cleanCommandText(words.join(' ')));
    let count = 0;
    async function* texts(): AsyncGenerator<string> {
      for await (const { text, rows } of pieces) {
        count += rows;
        yield text;
      }
    }
    await pipeline(texts, output ? createWriteStream(output) : process.stdout, { end: output !== undefined }).catch(
      (error: unknown) => {
        // Only an error from a file system call is about the output file. Database errors get their own advice.
        const isFileError = output && /^(open|write|close)$/.test((error as NodeJS.ErrnoException).syscall ?? '');
        throw isFileError ? new UserError(`Cannot write ${output}: ${errorText(error)}`) : error;
      },
    );
    console.error(`Exported ${plural(count, 'row')}: ${title}.${caveat}`);
  });
}
