import { afterEach, describe, expect, it, vi } from 'vitest';
import { message, orderSegments, pid, segment, startHl7Server } from '../support/hl7.js';

const { accept, api, lastEntry, ordersOf, patients, send } = await startHl7Server();
const order = (id: string, ...rest: string[][]) => accept('ORM^O01', [pid(id), ...rest.flat()]);
const refusal = async (id: string, ...rest: string[][]) => {
  const { code, reason } = await send(message('ORM^O01', [pid(id), ...rest.flat()]));
  return `${code}: ${reason}`;
};
const stepsOf = async (id: string) =>
  (await ordersOf(id)).map(({ steps }) => steps.map((step) => `${step.time.slice(0, 4)} ${step.status}`));
const at = (time: string) => ({ 7: `^^^20270302${time}` });

afterEach(() => vi.unstubAllEnvs());

describe('a new order', () => {
  it('is mapped as in Scheduled Workflow', async () => {
    await order(
      'A1',
      [segment('PV1', { 8: '7^House^Greg^M^Jr^Dr', 15: 'B6' }), 'AL1|1||I^Iodine'],
      orderSegments(
        'NW',
        'PL1^RIS',
        {
          4: 'X^Other^L^WB^Whole body^99X',
          13: 'Diabetic',
          18: 'ACC1',
          19: 'R1',
          20: 'S1',
          24: 'NMS',
          31: 'C61^Prostate cancer',
          44: 'N1^Bone \\T\\ joints^99X',
        },
        { 3: 'FI1', 7: '^^^202703020930^^S' },
      ),
      [
        'NTE|||Bring\\.br\\films',
        'OBX|1|NM|29463-7^^LN||154|[lb_av]',
        'OBX|2|ST|^Body Height||172,5|cm',
        'ZDS|1.2.3.4^RIS^Application^DICOM',
      ],
    );
    expect(await ordersOf('A1')).toMatchObject([
      {
        placerNumber: 'PL1',
        fillerNumber: 'FI1',
        accession: 'ACC1',
        requestedProcedureId: 'R1',
        studyUid: '1.2.3.4',
        procedureCode: 'N1',
        description: 'Bone & joints',
        referrer: 'House^Greg^M^Dr^Jr',
        priority: 'STAT',
        reason: 'Prostate cancer',
        comments: 'Bring\r\nfilms',
        weightKg: 69.853,
        heightM: 1.725,
        alerts: expect.arrayContaining(['Diabetic', 'Allergy: Iodine', expect.stringMatching(/pregnan/i)]),
        steps: [
          {
            stepId: 'S1',
            date: '20270302',
            time: '093000',
            modality: 'NM',
            protocol: { value: 'WB', scheme: '99X', meaning: 'Whole body' },
          },
        ],
      },
    ]);
    expect(await lastEntry()).toMatchObject({ detail: 'Created order ACC1', warnings: [] });
  });

  it('in an OMI has a step for each IPC, and in an OMG its time in TQ1', async () => {
    const start = ['ORC|NW|A2', segment('TQ1', { 7: '202703021015', 9: 'R' }), 'OBR|1|||X^Scan'];
    await accept('OMI^O23', [pid('A2'), ...start, 'IPC|ACC2|R|1.2.5|S1|PT||||PET1', 'IPC|ACC2|R|1.2.5|S2|CT||||CT1']);
    await accept('OMG^O19', [pid('A3'), ...start.with(0, 'ORC|NW|A3')]);
    expect(await ordersOf('A2')).toMatchObject([
      {
        accession: 'ACC2',
        studyUid: '1.2.5',
        steps: [
          { modality: 'PT', station: 'PET1' },
          { modality: 'CT', station: 'CT1' },
        ],
      },
    ]);
    expect(await ordersOf('A3')).toMatchObject([{ priority: 'ROUTINE', steps: [{ time: '101500' }] }]);
  });

  it("moves a time with a zone to the department's clock", async () => {
    vi.stubEnv('TZ', 'Asia/Tokyo');
    await order('A4', orderSegments('NW', 'A4', {}, at('2330+0100')));
    expect((await ordersOf('A4'))[0]!.steps).toMatchObject([{ date: '20270303', time: '073000' }]);
  });

  it('says what it shortened or left out', async () => {
    await order('A5', orderSegments('NW', 'A5', { 4: `X^${'long '.repeat(20)}`, 20: 'S'.repeat(17) }), [
      'OBX|||^Body Weight||11|stone',
      'ZDS|1.02',
    ]);
    expect((await lastEntry()).warnings.join()).toMatch(/weight in OBX-5.*ZDS-1.*OBR-4 was shortened.*OBR-20/);
    expect(await ordersOf('A5')).toMatchObject([
      { weightKg: null, steps: [{ stepId: expect.stringMatching(/^SPS/) }] },
    ]);
  });

  it('never renames a patient', async () => {
    await order('A6', orderSegments('NW', 'A6'));
    await accept('ORM^O01', [pid('A6', { 5: 'Roe^Rita' }), ...orderSegments('NW', 'A6b')]);
    expect((await patients('A6')).map(({ name }) => name)).toEqual(['Roe^Rita', 'Doe^Jane']);
    expect((await lastEntry()).warnings.join()).toContain('separate patient');
  });

  it.each([
    ['too long an accession number', orderSegments('NW', 'B2', { 18: 'A'.repeat(17) }), 'OBR-18 is longer than the 16'],
    ['no such day', orderSegments('NW', 'B2', {}, { 7: '^^^20270230' }), 'ORC-7.4 must be a real date'],
    ['no procedure', orderSegments('NW', 'B2', { 4: '' }), 'needs a procedure'],
    ['an unknown control', orderSegments('HD', 'B2'), 'ORC-1 must be one of'],
    ['an unknown order to cancel', orderSegments('CA', 'B2'), 'No order has'],
    ['a second patient', [pid('B3')], 'several patients'],
  ])('is not kept when its message also has %s', async (_, segments, reason) => {
    expect(await refusal('B1', orderSegments('NW', 'B1'), segments)).toMatch(new RegExp(`^AE: .*${reason}`));
    expect(await patients('B1')).toEqual([]);
  });
});

describe('a known order', () => {
  it("has the catalogue's steps, which move together, and end together", async () => {
    const mpi = { 4: 'MPI', 20: 'S1' };
    await order('C1', orderSegments('NW', 'C1', mpi));
    await order('C1', orderSegments('XO', 'C1', mpi, at('1000')));
    expect(await stepsOf('C1')).toEqual([['1000 scheduled', '1300 scheduled']]);
    await order('C1', orderSegments('CA', 'C1', mpi, at('nonsense')));
    expect(await stepsOf('C1')).toEqual([['1000 cancelled', '1300 cancelled']]);
    expect(await refusal('C1', orderSegments('XO', 'C1', mpi))).toContain('is cancelled');
    await order('C1', orderSegments('NW', 'C1'));
    expect((await stepsOf('C1'))[1]).toEqual(['0930 scheduled']);
  });

  it('keeps its weight and identifiers through a change that leaves them out', async () => {
    await order('C2', orderSegments('NW', 'C2', { 18: 'ACC-C2', 31: 'Pain' }), ['OBX|||^Body Weight||70|kg']);
    const { studyUid } = (await ordersOf('C2'))[0]!;
    await order('C2', orderSegments('XO', 'C2', { 31: '""' }, { 7: '' }));
    expect(await ordersOf('C2')).toMatchObject([
      { accession: 'ACC-C2', studyUid, weightKg: 70, reason: '', steps: [{ time: '093000' }] },
    ]);
  });

  it("has the sender's steps, each of which can be added, moved or cancelled alone", async () => {
    const step = (control: string, id: string, time: string) =>
      orderSegments(control, 'C3', { 19: 'R', 20: id }, at(time));
    await order('C3', step('NW', 'S1', '0800'), step('NW', 'S2', '1100'));
    await order('C3', step('NW', 'S3', '1500'));
    await order('C3', step('XO', 'S2', '1200'));
    await order('C3', step('CA', 'S1', '0800'));
    expect(await stepsOf('C3')).toEqual([['0800 cancelled', '1200 scheduled', '1500 scheduled']]);
  });

  it('can share its placer number with another procedure', async () => {
    await order('C4', orderSegments('NW', 'C4'), orderSegments('NW', 'C4', { 4: 'RENAL' }));
    await order('C4', orderSegments('NW', 'C4', { 4: 'THYROID' }));
    await order('C4', orderSegments('XO', 'C4', { 4: 'RENAL' }, at('1400')));
    expect(await refusal('C4', orderSegments('XO', 'C4', { 4: 'VQ' }))).toContain('several procedures');
    expect(await stepsOf('C4')).toEqual([['0930 scheduled'], ['1400 scheduled'], ['0930 scheduled']]);
    await accept('ORM^O01', ['ORC|CA|C4']);
    expect((await ordersOf('C4')).map(({ status }) => status)).toEqual(['cancelled', 'cancelled', 'cancelled']);
  });

  it('is not cancelled with another procedure of the same placer number', async () => {
    await order('C8', orderSegments('NW', 'C8', { 18: 'C8a' }));
    expect(await refusal('C8', orderSegments('CA', 'C8', { 18: 'C8b' }))).toContain('No order has');
    await order('C8', orderSegments('NW', 'C8', { 18: 'C8b' }));
    await order('C8', orderSegments('CA', 'C8', { 18: 'C8b' }));
    expect(await stepsOf('C8')).toEqual([['0930 scheduled'], ['0930 cancelled']]);
  });

  it('is not doubled by a second new order, and follows a change of status', async () => {
    await order('C5', orderSegments('NW', 'C5'));
    await order('C5', orderSegments('NW', 'C5', {}, at('1000')));
    await order('C5', orderSegments('SC', 'C5', {}, { 5: 'CM' }));
    expect(await stepsOf('C5')).toEqual([['1000 completed']]);
  });

  it('keeps a step that is done when it is cancelled', async () => {
    await order('C9', orderSegments('NW', 'C9', { 4: 'MPI' }));
    await api(`/steps/${(await ordersOf('C9'))[0]!.steps[0]!.id}/status`, 'PUT', { status: 'completed' });
    await order('C9', orderSegments('DC', 'C9'));
    expect(await stepsOf('C9')).toEqual([['0930 completed', '1230 cancelled']]);
  });

  it.each(['NW', 'XO', 'CA'])('is out of reach of %s for another patient', async (control) => {
    await order('C6', orderSegments('NW', 'C6'));
    expect(await refusal('C7', orderSegments(control, 'C6', {}, at('1700')))).toMatch(
      /^AE: The placer order number is that of another patient/,
    );
    expect([await stepsOf('C6'), await patients('C7')]).toEqual([[['0930 scheduled']], []]);
  });
});
