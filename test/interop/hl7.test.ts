import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, it } from 'vitest';
import { message, orderSegments, pid, startHl7Server } from '../support/hl7.js';
import { corpusFiles, needs, run, tempDir } from '../support/tools.js';

needs('mllp_send')("python-hl7's sender", () => {
  it('has an order, its change and a refusal acknowledged in turn', async () => {
    const server = await startHl7Server();
    const file = join(tempDir(), 'messages.txt');
    const messages = [
      orderSegments('NW', 'P1'),
      orderSegments('XO', 'P1', {}, { 7: '^^^202703021400' }),
      orderSegments('CA', 'P2'),
    ];
    writeFileSync(
      file,
      messages
        .map((segments, index) => message('ORM^O01', [pid('PY1'), ...segments], { 10: `M${index}` }))
        .join('\r')
        .replaceAll('\r', '\n'),
    );
    const { stdout } = await run('mllp_send', [
      '--loose',
      '--file',
      file,
      '--port',
      String(server.hl7Port),
      '127.0.0.1',
    ]);
    expect(stdout.match(/MSA\|\w+\|M\d/g)).toEqual(['MSA|AA|M0', 'MSA|AA|M1', 'MSA|AE|M2']);
    expect(await server.ordersOf('PY1')).toMatchObject([{ steps: [{ time: '140000' }] }]);
  });
});

needs('corpus')('sample HL7 messages', () => {
  const RESULTS: [name: RegExp, code: string, detail: RegExp][] = [
    [/^(ORU|SIU)/, 'AR', /is not taken/],
    [/^ORM-O01-0[46]/, 'AE', /needs a procedure/],
    [/^ORM-O01-05/, 'AE', /is new, but ORC-5/],
    [/^ORM-O01-03/, 'AA', /^Created order \w+\. Created order \w+$/],
    [/^O/, 'AA', /^Created order \w+$/],
    [/^ADT/, 'AA', /(Added|Updated) the patient|up to date/],
  ];
  const files = corpusFiles('hl7').filter((path) => path.endsWith('.hl7'));

  it.each(files.map((path) => [basename(path), path]))('%s gives a result or a reason', async (name, path) => {
    const server = await startHl7Server();
    const [, code, detail] = RESULTS.find(([pattern]) => pattern.test(name))!;
    expect([(await server.send(readFileSync(path))).code, (await server.lastEntry()).detail]).toEqual([
      code,
      expect.stringMatching(detail),
    ]);
    const { patientId } = await server.lastEntry();
    expect(await server.patients(patientId)).toHaveLength(code === 'AA' ? 1 : 0);
    if (/^O.._O/.test(name)) {
      const order = {
        patient: { name: 'Smith^Lucy^Mark' },
        accession: 'AccessionNumber',
        weightKg: 65,
        heightM: 1.65,
        steps: [{ date: '20000816', time: '151000', modality: 'CT' }],
      };
      expect(await server.ordersOf(patientId)).toMatchObject([order]);
    }
    await server.stop(0);
  });
});
