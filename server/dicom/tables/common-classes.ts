const ROOT = '1.2.840.10008.5.1.4.1.1';

/** The storage classes that a nuclear medicine department meets most, for when not all can be proposed. */
export const COMMON_STORAGE_CLASSES: readonly string[] = [
  // NM, PET, CT and MR, with their enhanced forms and curves.
  ...['20', '128', '128.1', '129', '130', '9', '2', '2.1', '2.2', '4', '4.1', '4.4'],
  // Secondary captures, projection radiography and ultrasound.
  ...['7', '7.1', '7.2', '7.3', '7.4', '1', '1.1', '1.2', '12.1', '12.2', '3.1', '6.1'],
  // Presentation states, reports, documents, raw data, registrations, segmentations and radiotherapy.
  ...[
    '11.1',
    '88.11',
    '88.22',
    '88.33',
    '88.34',
    '88.59',
    '88.67',
    '88.68',
    '104.1',
    '66',
    '66.1',
    '66.4',
    '67',
    '481.2',
    '481.3',
    '481.5',
  ],
].map((suffix) => `${ROOT}.${suffix}`);
