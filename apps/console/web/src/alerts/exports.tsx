import { Download } from '../ui/form';

/** Of an alert or an investigation. */
export const Exports = ({ address, id }: { address: string; id: string }) => (
  <div className="row">
    <Download address={`${address}/evidence-pack`} name={`evidence-${id}.json`}>
      Evidence pack
    </Download>
    <Download address={`${address}/stor?format=text`} name={`stor-${id}.txt`}>
      Draft report (STOR)
    </Download>
  </div>
);
