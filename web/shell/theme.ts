import { alpha, createTheme, type CSSVariablesResolver } from '@mantine/core';

const choice = {
  defaultProps: { size: 'xs' },
  styles: { label: { fontSize: 13 }, description: { fontSize: 12, marginTop: 2 } },
};
const input = {
  defaultProps: { size: 'xs' },
  styles: { input: { fontSize: 13 }, label: { fontSize: 13 }, description: { fontSize: 12 }, error: { fontSize: 12 } },
};

export const theme = createTheme({
  // `system-ui` comes late because on Linux it is often DejaVu Sans, which is too wide for dense tables.
  fontFamily: '-apple-system, BlinkMacSystemFont, "Segoe UI", Inter, Roboto, "Noto Sans", Arial, system-ui, sans-serif',
  fontFamilyMonospace: 'ui-monospace, SFMono-Regular, Menlo, Consolas, "Liberation Mono", monospace',
  fontSizes: { xs: '0.75rem', sm: '0.8125rem', md: '0.8125rem', lg: '0.9375rem', xl: '1.125rem' },
  headings: {
    fontWeight: '600',
    sizes: { h1: { fontSize: '1.125rem' }, h2: { fontSize: '0.875rem' }, h3: { fontSize: '0.8125rem' } },
  },
  primaryColor: 'cyan',
  primaryShade: 9,
  defaultRadius: 'sm',
  cursorType: 'pointer',
  respectReducedMotion: true,
  colors: {
    dark: [
      '#d9dee5',
      '#b9c1cc',
      '#929ca9',
      '#6f7986',
      '#343c47',
      '#272e37',
      '#1d232b',
      '#161b21',
      '#101419',
      '#0a0d11',
    ],
  },
  components: {
    Button: { defaultProps: { size: 'xs' } },
    Checkbox: choice,
    Radio: choice,
    TextInput: input,
    Textarea: input,
    PasswordInput: input,
    NativeSelect: input,
    MultiSelect: input,
    TagsInput: input,
    Modal: {
      styles: {
        title: { fontWeight: 600, fontSize: 15 },
        content: { border: '1px solid var(--mantine-color-dark-4)' },
      },
    },
    Alert: { defaultProps: { px: 'sm', py: 8 } },
    Badge: { defaultProps: { size: 'sm', radius: 'sm', variant: 'light' } },
    Tooltip: { defaultProps: { openDelay: 400, color: 'dark.4', fz: 'xs' } },
  },
});

/** Mantine's tints are loud beside a dim image, and its error red is too dark to read. */
export const cssVariables: CSSVariablesResolver = ({ colors }) => ({
  variables: {},
  light: {},
  dark: Object.fromEntries([
    ['--mantine-color-error', colors.red[4]],
    ...Object.entries(colors).flatMap(([name, shades]): [string, string][] => [
      [`--mantine-color-${name}-light`, alpha(shades[5], 0.14)],
      [`--mantine-color-${name}-light-hover`, alpha(shades[5], 0.22)],
      [`--mantine-color-${name}-light-color`, shades[3]],
    ]),
  ]),
});
