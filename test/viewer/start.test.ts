import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import express from 'express';
import { expect, it, onTestFinished } from 'vitest';
import { staticSites } from '../../server/http/static.js';
import { launchBrowser } from '../support/browser.js';
import { needs } from '../support/tools.js';

const study = '/viewer/viewer?StudyInstanceUIDs=1.2.3';

/** Opens the built viewer on an archive that gives one answer to every request. */
async function openViewer(answer: express.RequestHandler) {
  const app = express().use('/dicom-web', answer);
  const server = app.use(staticSites({ isSignedIn: async () => true })).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const browser = await launchBrowser();
  onTestFinished(async () => {
    await browser.close();
    server.close();
  });

  const page = await browser.newPage();
  const faults: string[] = [];
  page.on('console', (message) => {
    if (message.text().includes('Content Security Policy')) faults.push(message.text());
  });
  page.on('response', (response) => {
    if (response.status() === 404) faults.push(response.url());
  });
  await page.goto(origin + study);
  return { page, faults };
}

needs('chromium')('the built viewer', () => {
  it('starts within its policy, and leads from a missing study to the study list', async () => {
    const { page, faults } = await openViewer((_req, res) => res.json([]));
    expect(await page.getByRole('link', { name: 'study list', exact: true }).getAttribute('href')).toBe('/');
    expect(faults).toEqual([]);
  });

  it('leads to sign-in and back when the session has ended', async () => {
    const { page } = await openViewer((_req, res) => res.sendStatus(401));
    await page.waitForURL(/\/sign-in\//, { waitUntil: 'commit' });
    expect(new URL(page.url()).searchParams.get('next')).toBe(study);
  });
});
