import { useErrorBoundary } from "preact/hooks";
import { needsToken } from "./api/client";
import { identity, outage } from "./state/live";
import { route } from "./state/route";
import { Empty, Loading, Problem } from "./ui/states";
import { CellView } from "./views/cell/CellView";
import { HistoryView } from "./views/history/HistoryView";
import { JobView } from "./views/job/JobView";
import { ProgramsView } from "./views/programs/ProgramsView";
import { SignIn } from "./views/SignIn";
import { Banner, TopBar } from "./views/TopBar";
import { TrendsView } from "./views/trends/TrendsView";

function View({ section, subject }: { section: string; subject: string | undefined }) {
  const [error, reset] = useErrorBoundary();
  if (error) return <Problem error={new Error(`This view could not be drawn: ${error}`)} retry={reset} />;
  switch (section) {
    case "cell":
      return <CellView />;
    case "jobs":
      return subject ? <JobView id={subject} /> : <HistoryView />;
    case "trends":
      return <TrendsView />;
    case "programs":
      return <ProgramsView name={subject} />;
    default:
      return <Empty title="There is no such page">Choose a view above.</Empty>;
  }
}

export function App() {
  if (needsToken.value) return <SignIn />;
  const [section = "cell", subject] = route.value.path;
  return (
    <>
      <button class="skip" onClick={() => document.querySelector("main")?.focus()}>
        Skip to the content
      </button>
      <TopBar section={section} />
      <Banner section={section} />
      <main tabIndex={-1} class={outage.value && "stale"}>
        {identity.value ? (
          <View key={`${section}/${subject}`} section={section} subject={subject} />
        ) : (
          <Loading text="Connecting…" />
        )}
      </main>
    </>
  );
}
