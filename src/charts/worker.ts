import { drawPicture } from './draw/draw-picture.js';
import type { Picture } from './picture.js';

// A throw ends this process, and the painter passes it on and starts another.
process.on('message', (picture: Picture) => process.send?.(drawPicture(picture)));
process.on('disconnect', () => process.exit());
// Ctrl+C reaches the whole process group, and the bot may still be waiting for this picture.
process.on('SIGINT', () => {});
