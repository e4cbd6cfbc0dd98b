import { drawPicture } from './draw/draw-picture.js';
import type { Picture } from './picture.js';

// The drawing process. If drawing throws, it ends; `Painter` reports the error and starts a new one for the next
// picture.
process.on('message', (picture: Picture) => process.send?.(drawPicture(picture)));
process.on('disconnect', () => process.exit());
// Ctrl+C reaches the whole process group, and the bot may still be waiting for this picture.
process.on('SIGINT', () => {});
