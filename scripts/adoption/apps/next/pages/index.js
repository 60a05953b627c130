export { App as default } from '../src/app.jsx';
