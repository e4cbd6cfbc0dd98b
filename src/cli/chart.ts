import { writeFile } from 'node:fs/promises';
import { drawPicture } from '../charts/draw/draw-picture.js';
import { errorText, UserError } from '../runtime/errors.js';
import { cleanCommandText } from '../slack/commands/command-text.js';
import { pictureFor } from '../slack/commands/files.js';
import { describePeriod } from '../text/calendar.js';
import { withInquiry } from './with-core.js';

export async function chart(words: string[], { output }: { output: string }): Promise<void> {
  const picture = await withInquiry((inquiry) => pictureFor(inquiry, cleanCommandText(words.join(' '))));
  await writeFile(output, drawPicture(picture)).catch((error: unknown) => {
    throw new UserError(`Cannot write ${output}: ${errorText(error)}`);
  });
  console.log(
    `Wrote ${output}: ${picture.title}${picture.asked ? `, for ${describePeriod(picture.asked, { zone: picture.zone, now: Date.now() })}` : ''}`,
  );
}
