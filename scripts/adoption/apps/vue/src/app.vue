<script setup>
import { ref } from 'vue';
import { useCurrentUser } from 'vuefire';
import { ACTIONS } from './account.js';

const user = useCurrentUser();
const notice = ref();

async function run(action) {
  notice.value = await action().catch(({ code }) => code);
}
</script>

<template>
  <main v-if="user !== undefined">
    <h1>{{ user?.uid ?? 'Signed out' }}</h1>
    <button v-for="(action, name) in ACTIONS" :key="name" @click="run(action)">{{ name }}</button>
    <p>{{ notice }}</p>
  </main>
</template>
