import { historyAnalysisMethods } from "./analysis/history.ts";
import { pieceAnalysisMethods } from "./analysis/piece.ts";

export const analysisMethods = { ...pieceAnalysisMethods, ...historyAnalysisMethods };
