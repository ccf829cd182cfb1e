import { chromium, type Browser } from 'playwright-core';
import { findTool } from './tools.js';

const flags = [
  // OHIF draws with WebGL, which a machine without a GPU has only in software.
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-quic',
  '--disable-sync',
  '--no-first-run',
];

/** Starts the headless `chromium` on PATH. Use it inside `needs('chromium')`. */
export async function launchBrowser(): Promise<Browser> {
  const executablePath = findTool('chromium');
  if (!executablePath) throw new Error('chromium is not on PATH');
  return chromium.launch({ executablePath, args: flags });
}
