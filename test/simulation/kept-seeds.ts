/** Each has failed at some time, through a fault in the bot or in a check. */
export const KEPT_SEEDS = [
  11, 13, 16, 19, 23, 26, 30, 31, 35, 36, 37, 53, 67, 77, 102, 153, 171, 197, 201, 229, 307, 344, 352, 358, 360, 396,
  412, 435, 448, 457, 472, 475, 493, 519, 539,
];
