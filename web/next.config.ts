import type { NextConfig } from 'next';

const config: NextConfig = {
  output: 'export',
  trailingSlash: true,
  poweredByHeader: false,
  agentRules: false,
  // Types are checked by `tsc -p web`, since the bundler's tsconfig describes resolution only.
  typescript: { tsconfigPath: 'tsconfig.bundler.json', ignoreBuildErrors: true },
};

export default config;
