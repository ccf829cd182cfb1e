import { getItems, getNumber, getString, isEmpty, pick, type Dataset } from '../dataset.js';
import { tagOf, type Keyword } from '../dictionary.js';
import type { Window } from './options.js';

/** What a functional group may set for a frame (PS3.3 C.7.6.16.2), in place of the same attributes of the object. */
const GROUPED: readonly (readonly [group: Keyword, keywords: readonly Keyword[]])[] = [
  ['PixelMeasuresSequence', ['PixelSpacing']],
  ['FramePixelDataPropertiesSequence', ['ImagerPixelSpacing']],
  ['PixelValueTransformationSequence', ['RescaleSlope', 'RescaleIntercept', 'ModalityLUTSequence']],
  ['FrameVOILUTSequence', ['WindowCenter', 'WindowWidth', 'VOILUTFunction', 'VOILUTSequence']],
];

const UNGROUPED: readonly Keyword[] = [
  'Modality',
  'PixelAspectRatio',
  'NominalScannedPixelSpacing',
  'PresentationLUTShape',
  'PixelPresentation',
  'PixelPaddingValue',
  'PixelPaddingRangeLimit',
  'FloatPixelPaddingValue',
  'FloatPixelPaddingRangeLimit',
  'DoubleFloatPixelPaddingValue',
  'DoubleFloatPixelPaddingRangeLimit',
  ...(['Red', 'Green', 'Blue'] as const).flatMap((colour): Keyword[] => [
    `${colour}PaletteColorLookupTableDescriptor`,
    `${colour}PaletteColorLookupTableData`,
    `Segmented${colour}PaletteColorLookupTableData`,
  ]),
];

const FUNCTIONS: Record<string, Window['function']> = { LINEAR_EXACT: 'linear-exact', SIGMOID: 'sigmoid' };

/** What rendering one frame needs, with its functional groups brought to the top level. `frameIndex` counts from 0. */
export function renderAttributes(metadata: Dataset, frameIndex: number): Dataset {
  const groups = [
    getItems(metadata, 'PerFrameFunctionalGroupsSequence')[frameIndex] ?? {},
    getItems(metadata, 'SharedFunctionalGroupsSequence')[0] ?? {},
  ];
  const result = pick(metadata, UNGROUPED.map(tagOf));
  for (const [group, keywords] of GROUPED) {
    const [source = metadata] = groups.flatMap((item) => getItems(item, group));
    Object.assign(result, pick(source, keywords.map(tagOf)));
  }
  return result;
}

/** Whether the result of `renderAttributes` says how to show its values, so that no range is needed. */
export function hasOwnWindow(attributes: Dataset): boolean {
  return ownWindow(attributes) !== undefined || !isEmpty(attributes[tagOf('VOILUTSequence')]);
}

/** The first window. Some devices write a width of 0 for none. */
export function ownWindow(attributes: Dataset): Window | undefined {
  const center = getNumber(attributes, 'WindowCenter');
  const width = getNumber(attributes, 'WindowWidth') ?? 0;
  if (center === undefined || width <= 0) return undefined;
  return { center, width, function: FUNCTIONS[getString(attributes, 'VOILUTFunction')] ?? 'linear' };
}
