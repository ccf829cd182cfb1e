export const MODALITIES = [
  'NM',
  'PT',
  'CT',
  'MR',
  'CR',
  'DX',
  'US',
  'XA',
  'MG',
  'BMD',
  'SR',
  'SEG',
  'RTSTRUCT',
  'DOC',
  'OT',
];

/** An address may name a modality that is not among the usual ones. */
export function modalityChoices(chosen: string): { value: string; label: string }[] {
  return [...new Set(['', ...MODALITIES, chosen])].map((value) => ({ value, label: value || 'Any modality' }));
}
