/** Each has failed at some time, through a fault in the bot or in a check. */
export const KEPT_SEEDS = [
  6, 11, 13, 16, 19, 23, 26, 29, 30, 31, 35, 36, 37, 41, 43, 44, 53, 54, 58, 67, 77, 102, 153, 171, 197, 201, 229, 307,
  344, 352, 358, 360, 396, 412, 435, 448, 457, 472, 475, 493, 519, 539,
];
