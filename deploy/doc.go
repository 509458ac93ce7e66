// Package deploy holds the settings of Prometheus and Grafana. Its only code is
// tests, which hold these files and docker-compose.yml against the real service.
package deploy
