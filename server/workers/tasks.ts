/** What a worker can do. A task takes one value and gives one, and its module loads when it is first asked for. */
export const TASK_LOADERS = {
  decodeFrame: async () => (await import('../dicom/pixels/decode.js')).decodeFrame,
  frameRange: async () => (await import('../dicom/pixels/range.js')).frameRange,
  renderFrame: async () => (await import('../dicom/render/render.js')).renderFrame,
};

export type Tasks = { [K in keyof typeof TASK_LOADERS]: Awaited<ReturnType<(typeof TASK_LOADERS)[K]>> };
