<?xml version="1.0" encoding="UTF-8"?>
<!-- Makes Keycloak look in this JAR for the route that serves the ownership token. -->
<beans xmlns="https://jakarta.ee/xml/ns/jakartaee" version="4.0" bean-discovery-mode="annotated"/>
