/** Set by the bundler. `time` orders two builds of one version, so the newer one replaces the older daemon. */
declare const MUSE_BUILD: { readonly version: string; readonly time: number };
