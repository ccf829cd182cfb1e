import { createTheme } from '@mantine/core';

const compact = { defaultProps: { size: 'xs' } };
const input = {
  defaultProps: { size: 'xs' },
  styles: { input: { fontSize: 13 }, label: { fontSize: 13 }, description: { fontSize: 12 }, error: { fontSize: 12 } },
};

export const theme = createTheme({
  fontFamily: 'system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif',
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
    Button: compact,
    Checkbox: compact,
    Radio: compact,
    TextInput: input,
    PasswordInput: input,
    NativeSelect: input,
    Alert: { defaultProps: { px: 'sm', py: 8 } },
    Badge: { defaultProps: { size: 'sm', radius: 'sm', variant: 'light' } },
    Tooltip: { defaultProps: { openDelay: 400, color: 'dark.4', fz: 'xs' } },
  },
});
