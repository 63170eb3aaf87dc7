import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { UpgradeService, AlertRaisingService } from '#care';
import { ReportAlertService } from './report-alert.service.js';
import { ReportRepository } from './report.repository.js';

/** At an upgrade, raises the alerts of the reports that are in the queue already. */
@Injectable()
export class ReportUpgrade implements OnApplicationBootstrap {
  constructor(
    private readonly upgrade: UpgradeService,
    private readonly reports: ReportRepository,
    private readonly alerts: ReportAlertService,
    private readonly raising: AlertRaisingService,
  ) {}

  onApplicationBootstrap(): Promise<void> {
    return this.upgrade.finish('alerts lab-report', 'alert', async (after) => {
      await this.reports.lock();
      const reports = await this.reports.nextWaiting(after);
      await this.raising.settle(reports.flatMap((report) => this.alerts.sightingsOf(report, true)));
      return reports.at(-1)?.id;
    });
  }
}
