/** `npm run soak` runs these tests at full length. Otherwise they are a quick slice with the same seeds. */
export const scaled = <T>(quick: T, full: T): T => (process.env.MUSE_SOAK ? full : quick);

export const LONG = { timeout: scaled(180_000, 7_200_000) };
