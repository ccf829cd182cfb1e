import { config } from './config.js';
import { showMarksUnlessNm } from './orientation-marks.js';

// The globals that OHIF's own index page would set.
Object.assign(window, {
  PUBLIC_URL: config.routerBasename,
  browserImportFunction: (url: string): Promise<unknown> => import(url),
  config,
});

// If the search fails the marks stay hidden, and OHIF reports the same failure from its own.
showMarksUnlessNm().catch(() => undefined);
