import { createApp } from 'vue';
import { VueFire, VueFireAuth } from 'vuefire';
import App from './app.vue';
import { app as firebaseApp } from './firebase.js';

createApp(App)
  .use(VueFire, { firebaseApp, modules: [VueFireAuth()] })
  .mount('#app');
