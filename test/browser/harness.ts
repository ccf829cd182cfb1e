import type { Browser, BrowserContext, Locator, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import type { Role } from '../../server/contract/access.js';
import { launchBrowser } from '../support/browser.js';
import type { TestServer } from '../support/server.js';
import { addUser, PASSWORD } from '../support/visitor.js';

interface Options {
  /** Signs in as a new user whose name is the role. */
  as?: Role;
  /** The failed requests that the test provokes, as `404 /api/studies/1`. Chromium logs each as a console error. */
  refusals?: RegExp;
}

/**
 * Starts one browser for a suite. The function that it returns opens a page in a new profile, and fails the test on
 * a console error, a violation of the content security policy or a request to another origin, in any tab.
 */
export function useBrowser(): (server: TestServer, path: string, options?: Options) => Promise<Page> {
  let browser: Browser;
  beforeAll(async () => void (browser = await launchBrowser()));
  afterAll(() => browser.close());

  return async (server, path, { as, refusals } = {}) => {
    const context = await browser.newContext({
      baseURL: server.url,
      viewport: { width: 1366, height: 768 },
      reducedMotion: 'reduce',
    });
    context.setDefaultTimeout(30_000);
    const problems = await watch(context, server.url, refusals);
    onTestFinished(async () => {
      const seen = [...problems];
      await context.close();
      expect(seen).toEqual([]);
    });

    if (as) {
      await addUser(server.ctx, as, as);
      await context.request.post('/api/session', { data: { name: as, password: PASSWORD }, failOnStatusCode: true });
    }
    const page = await context.newPage();
    await page.goto(path);
    return page;
  };
}

async function watch(context: BrowserContext, origin: string, refusals?: RegExp): Promise<string[]> {
  const problems: string[] = [];
  context.on('weberror', (error) => problems.push(`Uncaught: ${error.error().message}`));
  context.on('console', (message) => {
    if (message.type() !== 'error') return;
    const status = /^Failed to load resource: .* status of (\d+)/.exec(message.text())?.[1];
    const refusal = status && `${status} ${new URL(message.location().url).pathname}`;
    if (!refusal || !refusals?.test(refusal)) problems.push(refusal ?? message.text());
  });
  context.on('request', (request) => {
    const url = new URL(request.url());
    if (url.protocol !== 'data:' && url.origin !== origin) problems.push(`Left the server: ${url.href}`);
  });
  // A violation that a script catches, such as a probe for eval, reaches no console.
  await context.addInitScript(() => {
    addEventListener('securitypolicyviolation', (event) => {
      console.error(`Violated ${event.violatedDirective}: ${event.blockedURI} in ${event.sourceFile}`);
    });
  });
  return problems;
}

export function button(scope: Page | Locator, name: string): Locator {
  return scope.getByRole('button', { name, exact: true });
}

export function field(scope: Page | Locator, label: string): Locator {
  return scope.getByLabel(label, { exact: true });
}

export function rowsOf(page: Page, table: string): Locator {
  return page.getByRole('table', { name: table, exact: true }).locator('tbody tr');
}

/** Waits until the first column of a table reads as given. */
export async function expectRows(page: Page, table: string, firstCells: string[]): Promise<void> {
  await expect.poll(() => rowsOf(page, table).locator('td:first-child').allInnerTexts()).toEqual(firstCells);
}

export async function expectText(locator: Locator, text: string): Promise<void> {
  await expect.poll(() => locator.textContent()).toContain(text);
}

/** Presses a dialog's button and waits for it to close. */
export async function submit(page: Page, label: string): Promise<void> {
  const dialog = page.getByRole('dialog');
  await button(dialog, label).click();
  await dialog.waitFor({ state: 'detached' });
}

export async function goTo(page: Page, destination: string): Promise<void> {
  await page.getByRole('navigation').getByRole('link', { name: destination }).click();
}

export async function signIn(page: Page, name: string, password = PASSWORD): Promise<void> {
  await field(page, 'Name').fill(name);
  await field(page, 'Password').fill(password);
  await page.keyboard.press('Enter');
}

export async function download(page: Page, link: Locator): Promise<Buffer> {
  const [started] = await Promise.all([page.waitForEvent('download'), link.click()]);
  return Buffer.concat(await (await started.createReadStream()).toArray());
}
