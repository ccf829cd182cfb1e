import { expect, it } from 'vitest';
import { message, orderSegments, pid, startHl7Server } from '../support/hl7.js';
import { needs } from '../support/tools.js';
import { expectText, field, goTo, rowsOf, useBrowser } from './harness.js';

needs('chromium')('the HL7 log', () => {
  const open = useBrowser();

  it('lists messages as they arrive, and shows a refused one with our answer', async () => {
    const server = await startHl7Server();
    const page = await open(server, '/devices/', { as: 'admin' });
    await expectText(page.getByRole('region', { name: 'This archive' }), `HL7 port${server.hl7Port}`);
    await goTo(page, 'HL7 messages');
    await page.getByText('No HL7 message has arrived').waitFor();

    await server.send(message('SIU^S12', [pid('42')]));
    await server.accept('ORM^O01', [pid('42'), ...orderSegments('NW', 'PL1')]);
    const rows = rowsOf(page, 'HL7 messages');
    await expect
      .poll(() => rows.allTextContents())
      .toEqual([expect.stringMatching(/ORM.*Accepted/), expect.stringMatching(/SIU.*Rejected/)]);

    await field(page, 'Outcome').selectOption('failed');
    await expect.poll(() => rows.count()).toBe(1);
    await rows.click();
    await expectText(page.getByRole('region', { name: 'As received' }), pid('42'));
    await expectText(page.getByRole('region', { name: 'Our answer' }), 'MSA|AR');
  });
});
