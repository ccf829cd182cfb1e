import { homeLink } from './brand.js';
import { signInWhenRefused } from './sign-in.js';

/** On the page's own origin, so the browser sends the session cookie. */
const archive = {
  namespace: '@ohif/extension-default.dataSourcesModule.dicomweb',
  sourceName: 'photopeak',
  configuration: {
    name: 'photopeak',
    friendlyName: 'Photopeak',
    qidoRoot: '/dicom-web',
    wadoRoot: '/dicom-web',
    wadoUriRoot: '/wado',
    qidoSupportsIncludeField: true,
    supportsWildcard: true,
    supportsFuzzyMatching: false,
    enableStudyLazyLoad: true,
    imageRendering: 'wadors',
    thumbnailRendering: 'wadors',
    bulkDataURI: { enabled: true },
  },
};

export const config = {
  routerBasename: '/viewer/',
  extensions: [],
  modes: [],
  dataSources: [archive],
  defaultDataSourceName: archive.sourceName,
  httpErrorHandler: signInWhenRefused,

  showStudyList: false,
  whiteLabeling: { createLogoComponentFn: homeLink },
  showPatientInfo: 'visible',
  investigationalUseDialog: { option: 'never' },
  // The build removes the library that draws tours.
  customizationService: [{ 'ohif.tours': { $set: [] } }],

  showLoadingIndicator: true,
  showCPUFallbackMessage: true,
  showErrorDetails: 'always',
  strictZSpacingForVolumeViewport: true,
  maxNumberOfWebWorkers: 3,
  maxNumRequests: { interaction: 100, thumbnail: 5, prefetch: 25 },
};
