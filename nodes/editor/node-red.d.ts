// The parts of Node-RED's editor API that this package uses.

/** A node as the editor holds it. A hand-written flow may lack any property, or give it any type. */
interface EditorNode {
  id: string;
  type: string;
  name?: string;
  /** Its flow or subflow. A config node for all flows has none. */
  z?: string;
  credentials?: Record<string, string | boolean | undefined>;
  [property: string]: unknown;
}

interface EditorProperty {
  value: unknown;
  label?: string;
  type?: string;
  required?: boolean;
  /** Node-RED takes a string as the error only from a function of two parameters. */
  validate?(this: EditorNode, value: unknown, options: unknown): true | string | string[];
}

interface EditorNodeType {
  category: string;
  defaults: Record<string, EditorProperty>;
  credentials?: Record<string, { type: 'text' | 'password' }>;
  color?: string;
  icon?: string;
  align?: 'left' | 'right';
  inputs?: number;
  outputs?: number;
  paletteLabel?: string;
  label(this: EditorNode): string;
  labelStyle?(this: EditorNode): string;
  outputLabels?(this: EditorNode, index: number): string;
  oneditprepare(this: EditorNode): void;
  oneditsave(this: EditorNode): void;
  oneditcancel(this: EditorNode): void;
  oneditdelete(this: EditorNode): void;
}

interface EditorNotification extends HTMLElement {
  close(): void;
}

declare const RED: {
  _(key: string, values?: Record<string, unknown>): string;
  actions: { add(name: string, run: () => void, options?: { label: string }): void; remove(name: string): void };
  clipboard: { copyText(text: string, near: JQuery, messageKey: string): void };
  editor: { validateNode(node: EditorNode): boolean };
  events: { on(event: 'registry:node-set-removed', listener: (set: { module: string }) => void): void };
  i18n: { lang(): string };
  nodes: {
    registerType(type: string, definition: EditorNodeType): void;
    node(id: string): EditorNode | undefined;
    eachConfig(visit: (node: EditorNode) => void): void;
    workspace(id: string): { disabled?: boolean } | undefined;
    subflow(id: string): object | undefined;
    filterLinks(filter: { source: EditorNode; sourcePort: number }): object[];
    filterNodes(filter: { type: string }): EditorNode[];
  };
  notify(
    content: JQuery,
    options: {
      type: 'success' | 'warning' | 'error';
      modal?: boolean;
      fixed?: boolean;
      buttons?: { text: string; class?: string; click(): void }[];
    },
  ): EditorNotification;
  plugins: { registerPlugin(id: string, definition: { onadd(): void; onremove(): void }): void };
  settings: {
    apiRootUrl?: string;
    httpNodeRoot?: string;
    smsProviderTimeZone?: string;
    get<Value>(key: string, otherwise: Value): Value;
  };
  sidebar: {
    addTab(tab: {
      id: string;
      label: string;
      name: string;
      iconClass: string;
      content: JQuery;
      action: string;
      enableOnEdit: boolean;
    }): void;
    removeTab(id: string): void;
    show(id: string): void;
  };
  user: { hasPermission(permission: string): boolean };
  utils: {
    getNodeLabel(node: EditorNode, otherwise: string): string;
    validateTypedProperty(value: string, type: string, options: object): true | string;
  };
};

interface TypedInputType {
  value: string;
  label: string;
  icon?: string;
  hasValue?: boolean;
}

interface JQuery {
  typedInput(options: { types: (string | TypedInputType)[]; default: string }): this;
  typedInput(property: 'type' | 'value'): string;
  typedInput(property: 'type' | 'value', value: string): this;
  searchBox(options: { delay: number }): this;
}

/** The build makes this module from every `src/providers/<kind>/definition.ts`. */
declare module 'sms:definitions' {
  // eslint-disable-next-line @typescript-eslint/consistent-type-imports -- An ambient module cannot import by path.
  export const DEFINITIONS: readonly import('../../src/providers/definition').ProviderDefinition[];
}

declare module '*.css';

/** The bundler resolves it, for the shared code that loads a library on first use. */
declare function require(name: string): unknown;
